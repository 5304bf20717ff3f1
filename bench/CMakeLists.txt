add_executable(phold phold.cpp)
target_link_libraries(phold PRIVATE troupe_runtime)

# The yardstick is built as its own header says, without this project's flags.
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
add_executable(floor floor.cpp)
