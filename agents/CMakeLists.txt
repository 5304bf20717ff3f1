add_library(troupe_agents STATIC
  draft.cpp
  network/collector.cpp
  network/drawing.cpp
  network/journal.cpp
  network/manager.cpp
  network/memory.cpp
  network/network_strategy.cpp
  network/pieces.cpp
  network/queue_carrier.cpp
  network/semantic_agent.cpp
  network/sentence.cpp
  network/watch.cpp
  network/wiring.cpp
  oracle.cpp)
target_link_libraries(troupe_agents PUBLIC troupe_grammar)
