# add_layer(NAME TYPE FOLDER...) makes the library troupe_NAME of the sources in those folders.
function(add_layer name type)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(troupe_${name} ${type} ${sources})
endfunction()

# add_protobuf(NAME FILE) makes the library troupe_NAME of a schema's generated code, which is not
# held to this project's warnings.
function(add_protobuf name schema)
  protobuf_generate_cpp(sources headers ${schema})
  add_library(troupe_${name} STATIC ${sources})
  target_compile_options(troupe_${name} PRIVATE -w)
  target_include_directories(troupe_${name} SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(troupe_${name} PUBLIC protobuf::libprotobuf-lite)
endfunction()
