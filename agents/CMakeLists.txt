# Each engine is a folder, and a namespace, with a function `Registered registration()`.
set(engines
  network
  glr
  lstar
  glrs
  lcfrs
  intersect)

add_library(troupe_agents STATIC
  budget.cpp
  course.cpp
  draft.cpp
  empties.cpp
  extract.cpp
  level_course.cpp
  method.cpp
  oracle.cpp
  pieces.cpp)
target_link_libraries(troupe_agents PUBLIC troupe_grammar)
target_include_directories(troupe_agents PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

set(declarations "")
set(calls "")
foreach(engine IN LISTS engines)
  file(GLOB sources CONFIGURE_DEPENDS ${engine}/*.cpp)
  target_sources(troupe_agents PRIVATE ${sources})
  string(APPEND declarations "namespace ${engine} { Registered registration(); }\n")
  string(APPEND calls "${engine}::registration(), ")
endforeach()
# Highway includes this source once for each instruction set. Only its headers are needed.
set_source_files_properties(network/lanes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(troupe_agents SYSTEM PRIVATE ${hwy_INCLUDE_DIRS})
file(CONFIGURE OUTPUT registry.inc CONTENT "@declarations@
std::span<const Registered> registry() {
  static const std::array all{@calls@};
  return all;
}
" @ONLY)
