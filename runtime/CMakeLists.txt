add_library(troupe_runtime STATIC
  batch.cpp
  cast.cpp
  engine.cpp
  runtime.cpp)
target_link_libraries(troupe_runtime PUBLIC troupe_agents Threads::Threads PRIVATE CAF::core)

add_executable(troupe
  cli/arguments.cpp
  cli/check.cpp
  cli/config.cpp
  cli/console.cpp
  cli/diagnosis.cpp
  cli/draw.cpp
  cli/json.cpp
  cli/loading.cpp
  cli/main.cpp
  cli/parse.cpp
  cli/pipeline.cpp
  cli/sentences.cpp
  cli/test.cpp)
target_compile_definitions(troupe PRIVATE TROUPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(troupe PRIVATE
  troupe_runtime CLI11::CLI11 nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
set_target_properties(troupe PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
