add_layer(protocol STATIC protocol)
target_link_libraries(troupe_protocol PUBLIC troupe_base)

file(GLOB playground_files CONFIGURE_DEPENDS
  service/playground/*.css service/playground/*.html service/playground/*.js)
set(editor_files lib/codemirror.css lib/codemirror.js addon/mode/simple.js)
list(TRANSFORM editor_files PREPEND "${CODEMIRROR_DIR}/")
embed("${CMAKE_CURRENT_BINARY_DIR}/playground.inc" playground_files ${playground_files} ${editor_files})
set(example_files dutch.lcfrs english.cfg english.deny ferry.lex ferry.rules home.cfg json.cfg
  kitchen.cfg questions.fcfg sql.cfg)
list(TRANSFORM example_files PREPEND "${PROJECT_SOURCE_DIR}/configs/grammars/")
embed("${CMAKE_CURRENT_BINARY_DIR}/examples.inc" example_files ${example_files})
add_protobuf(service_schema service/troupe.proto)
add_layer(service STATIC service)
target_link_libraries(troupe_service PUBLIC troupe_protocol PRIVATE troupe_service_schema)

add_layer(cli OBJECT cli)
target_compile_definitions(troupe_cli PRIVATE TROUPE_VERSION="${PROJECT_VERSION}")
target_link_libraries(troupe_cli PUBLIC troupe_service CLI11::CLI11 PkgConfig::libedit)

# It has the library built in, so it runs from wherever it is copied to.
add_executable(troupe)
target_link_libraries(troupe PRIVATE troupe_cli troupe_api)
set_target_properties(troupe PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

set(manual "${PROJECT_BINARY_DIR}/troupe.1")
add_custom_command(OUTPUT "${manual}"
  COMMAND "${PROJECT_SOURCE_DIR}/scripts/manual" "$<TARGET_FILE:troupe>" "${manual}"
  DEPENDS troupe "${PROJECT_SOURCE_DIR}/scripts/manual" VERBATIM)
add_custom_target(troupe_manual ALL DEPENDS "${manual}")
