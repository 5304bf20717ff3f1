find_package(doctest REQUIRED)

add_subdirectory(fuzz)

# scripts/package builds it. This only tells the linter of it.
add_executable(package_user EXCLUDE_FROM_ALL package/project/user.cpp)
target_link_libraries(package_user PRIVATE troupe::troupe)

# Compiling takes the tests longer than running does.
add_compile_options(-O1)

add_library(troupe_test_support STATIC
  support/answers.cpp
  support/contestants.cpp
  support/denials.cpp
  support/edits.cpp
  support/gapped_trial.cpp
  support/grammars.cpp
  support/lattice_reference.cpp
  support/main.cpp
  support/nodes.cpp
  support/paper_machine.cpp
  support/program.cpp
  support/random_carrier.cpp
  support/random_shards.cpp
  support/reference.cpp
  support/subset_reference.cpp)
target_compile_definitions(troupe_test_support
  PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  PRIVATE TROUPE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" TROUPE_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(troupe_test_support PUBLIC troupe_runtime doctest::doctest)

# One program, and one CTest entry for each of its files.
set(suites
  grammar/analysis
  grammar/forest
  grammar/formats
  grammar/lattice
  grammar/lexicon
  grammar/reader
  grammar/table
  grammar/text
  grammar/weights
  agents/network
  agents/chart
  agents/editing
  agents/semantics
  agents/engines
  agents/glr
  agents/lstar
  agents/glrs
  agents/lcfrs
  agents/intersect
  simulation/kernel
  simulation/simulator
  runtime/batch
  runtime/heavy
  runtime/live
  runtime/session
  runtime/filter
  runtime/library
  runtime/cluster
  runtime/cluster_faults
  runtime/cluster_safety
  runtime/simulate
  runtime/lr_engines
  runtime/process
  runtime/intersect
  runtime/input
  runtime/cli
  runtime/data)

add_executable(troupe_tests)
target_link_libraries(troupe_tests PRIVATE troupe_test_support troupe_api troupe_cluster nlohmann_json::nlohmann_json)
if(TROUPE_SANITIZE)
  target_compile_options(troupe_tests PRIVATE -O0)
endif()
add_dependencies(troupe_tests troupe agreement calculator voice)
foreach(suite IN LISTS suites)
  target_sources(troupe_tests PRIVATE ${suite}_test.cpp)
  add_test(NAME ${suite} COMMAND troupe_tests --source-file=*/${suite}_test.cpp)
  set_tests_properties(${suite} PROPERTIES
    TIMEOUT 600 FAIL_REGULAR_EXPRESSION "test cases: +0 " SKIP_REGULAR_EXPRESSION "test skipped:")
endforeach()
foreach(suite runtime/service runtime/playground runtime/features runtime/manual)
  add_test(NAME ${suite} COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/${suite}_test.py")
  set_tests_properties(${suite} PROPERTIES TIMEOUT 600 ENVIRONMENT "BUILD=${PROJECT_BINARY_DIR}")
endforeach()
set_tests_properties(runtime/data PROPERTIES LABELS data)
# These use the public names unqualified, which the others use for the inner ones.
# doctest's implementation needs a unit of its own too.
set_source_files_properties(support/main.cpp runtime/batch_test.cpp runtime/filter_test.cpp
  runtime/heavy_test.cpp runtime/session_test.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
