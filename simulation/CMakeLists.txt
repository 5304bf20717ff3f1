add_library(troupe_simulation STATIC
  chart.cpp
  layout.cpp
  machine.cpp
  phold.cpp
  plot.cpp
  processors.cpp
  roster.cpp
  simulator.cpp
  track.cpp)
target_link_libraries(troupe_simulation PUBLIC troupe_agents)
