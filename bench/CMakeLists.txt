add_executable(phold phold.cpp "${PROJECT_SOURCE_DIR}/tests/support/phold.cpp")
target_link_libraries(phold PRIVATE troupe_runtime)

# The yardstick is built as its own header says, without this project's flags.
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
add_executable(floor floor.cpp)

# These are built for this very processor, as their author would.
foreach(yardstick dense_floor cky lcfrs_floor)
  add_executable(${yardstick} ${yardstick}.cpp)
  target_compile_options(${yardstick} PRIVATE -O3 -march=native -ffp-contract=off -Wall -Wextra -Wconversion
    $<$<BOOL:${TROUPE_STRICT}>:-Werror>)
  set_target_properties(${yardstick} PROPERTIES POSITION_INDEPENDENT_CODE OFF UNITY_BUILD OFF)
endforeach()
