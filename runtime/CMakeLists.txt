add_library(troupe_runtime STATIC
  actor_crew.cpp
  api/parser.cpp
  api/results.cpp
  batch.cpp
  cast.cpp
  engine.cpp
  live_sentence.cpp
  runtime.cpp)
target_link_libraries(troupe_runtime PUBLIC troupe_simulation Threads::Threads PRIVATE CAF::core)
add_library(troupe::troupe ALIAS troupe_runtime)

add_executable(troupe
  cli/arguments.cpp
  cli/check.cpp
  cli/config.cpp
  cli/console.cpp
  cli/diagnosis.cpp
  cli/draw.cpp
  cli/editor.cpp
  cli/json.cpp
  cli/live.cpp
  cli/loading.cpp
  cli/main.cpp
  cli/panel.cpp
  cli/parse.cpp
  cli/pipeline.cpp
  cli/request_reader.cpp
  cli/requests.cpp
  cli/sentences.cpp
  cli/simulate/chrome_trace.cpp
  cli/simulate/machine_file.cpp
  cli/simulate/output_file.cpp
  cli/simulate/report.cpp
  cli/simulate/simulate.cpp
  cli/test.cpp)
target_compile_definitions(troupe PRIVATE TROUPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(troupe PRIVATE
  troupe_runtime CLI11::CLI11 nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus
  PkgConfig::libedit)
set_target_properties(troupe PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
