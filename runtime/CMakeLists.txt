add_library(troupe_runtime STATIC
  actor_crew.cpp
  attempt.cpp
  cast.cpp
  engine.cpp
  local_batch.cpp
  local_driver.cpp
  runtime.cpp
  shard_actors.cpp
  single_driver.cpp)
target_link_libraries(troupe_runtime PUBLIC troupe_simulation Threads::Threads PRIVATE CAF::core)

# The library shows only the public names, so its users need none of its dependencies' headers.
add_library(troupe_api OBJECT api/parser.cpp api/results.cpp api/simulator.cpp)
target_link_libraries(troupe_api PUBLIC troupe_runtime)
add_library(troupe_library SHARED)
add_library(troupe::troupe ALIAS troupe_library)
target_link_libraries(troupe_library PRIVATE troupe_api)
target_include_directories(troupe_library INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(troupe_library INTERFACE cxx_std_20)
target_link_options(troupe_library PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map")
set_target_properties(troupe_library PROPERTIES
  OUTPUT_NAME troupe EXPORT_NAME troupe VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map")

if(NOT TROUPE_PROGRAM)
  return()
endif()

# The generated code is not held to this project's warnings.
protobuf_generate_cpp(wire_sources wire_headers cluster/cluster.proto service/troupe.proto)
add_library(troupe_wire STATIC ${wire_sources})
target_compile_options(troupe_wire PRIVATE -w)
target_include_directories(troupe_wire SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(troupe_wire PUBLIC protobuf::libprotobuf-lite)

add_library(troupe_cluster STATIC
  cluster/address.cpp
  cluster/cluster.cpp
  cluster/codec.cpp
  cluster/credentials.cpp
  cluster/dealer.cpp
  cluster/engine_cache.cpp
  cluster/gate.cpp
  cluster/job.cpp
  cluster/leader.cpp
  cluster/node.cpp
  cluster/node_shards.cpp
  cluster/partition.cpp
  cluster/post_office.cpp
  cluster/remote_finder.cpp
  cluster/roll.cpp
  cluster/service.cpp
  cluster/sessions.cpp
  cluster/shard_codec.cpp
  cluster/share.cpp
  cluster/switchboard.cpp
  cluster/team.cpp)
target_link_libraries(troupe_cluster PUBLIC troupe_reports troupe_wire
  PRIVATE CAF::openssl CAF::io CAF::core OpenSSL::SSL "${METIS_LIBRARY}")

add_library(troupe_reports STATIC
  report/diagnosis.cpp
  report/failure.cpp
  report/json.cpp
  report/mender.cpp
  report/request_reader.cpp
  report/requests.cpp
  report/result.cpp
  report/sentence.cpp)
target_link_libraries(troupe_reports PUBLIC troupe_runtime nlohmann_json::nlohmann_json)

set(playground_files dom.js index.html network.js page.js session.js style.css trees.js)
list(TRANSFORM playground_files PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/service/playground/")
embed("${CMAKE_CURRENT_BINARY_DIR}/playground.inc" playground_files ${playground_files})
add_library(troupe_service STATIC
  service/binary.cpp
  service/clerk.cpp
  service/conversation.cpp
  service/engines.cpp
  service/guard.cpp
  service/http_connection.cpp
  service/metrics.cpp
  service/pages.cpp
  service/server.cpp
  service/web_socket.cpp)
target_link_libraries(troupe_service PUBLIC troupe_reports PRIVATE troupe_wire OpenSSL::Crypto)

add_executable(troupe
  cli/arguments.cpp
  cli/check.cpp
  cli/clusters.cpp
  cli/config.cpp
  cli/console.cpp
  cli/convert.cpp
  cli/draw.cpp
  cli/editor.cpp
  cli/flags.cpp
  cli/intersect.cpp
  cli/live.cpp
  cli/loading.cpp
  cli/main.cpp
  cli/node.cpp
  cli/panel.cpp
  cli/parse.cpp
  cli/pipeline.cpp
  cli/printer.cpp
  cli/sentences.cpp
  cli/serve.cpp
  cli/simulate/chrome_trace.cpp
  cli/simulate/machine_file.cpp
  cli/simulate/output_file.cpp
  cli/simulate/report.cpp
  cli/simulate/simulate.cpp
  cli/tables.cpp
  cli/test.cpp
  cli/usage.cpp)
target_compile_definitions(troupe PRIVATE TROUPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(troupe PRIVATE
  troupe_cluster troupe_service CLI11::CLI11 tomlplusplus::tomlplusplus
  PkgConfig::libedit)
set_target_properties(troupe PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

set(manual "${PROJECT_BINARY_DIR}/troupe.1")
add_custom_command(OUTPUT "${manual}"
  COMMAND "${PROJECT_SOURCE_DIR}/scripts/manual" "$<TARGET_FILE:troupe>" "${manual}"
  DEPENDS troupe "${PROJECT_SOURCE_DIR}/scripts/manual" VERBATIM)
add_custom_target(troupe_manual ALL DEPENDS "${manual}")
