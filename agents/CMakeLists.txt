# Each engine is a folder, and a namespace, with a function `EngineEntry registration()`.
set(engines
  network
  glr
  lstar
  glrs
  lcfrs
  intersect)

add_layer(agents STATIC engine incremental semantics lr plans text ${engines})
target_link_libraries(troupe_agents PUBLIC troupe_forest)
target_include_directories(troupe_agents PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

set(declarations "")
set(calls "")
foreach(engine IN LISTS engines)
  string(APPEND declarations "namespace ${engine} { EngineEntry registration(); }\n")
  string(APPEND calls "${engine}::registration(), ")
endforeach()
# Highway includes this source once for each instruction set. Only its headers are needed.
set_source_files_properties(network/lanes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(troupe_agents SYSTEM PRIVATE ${hwy_INCLUDE_DIRS})
file(CONFIGURE OUTPUT registry.inc CONTENT "@declarations@
std::span<const EngineEntry> registry() {
  static const std::array all{@calls@};
  return all;
}
" @ONLY)
