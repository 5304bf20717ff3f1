find_package(doctest REQUIRED)

add_subdirectory(fuzz)

# scripts/package builds it. This only tells the linter of it.
add_executable(package_user EXCLUDE_FROM_ALL package/project/user.cpp)
target_link_libraries(package_user PRIVATE troupe::troupe)

# The program links against the shared library only if that exports all that the program does.
add_executable(troupe_on_shared_library)
target_link_libraries(troupe_on_shared_library PRIVATE troupe_cli troupe::troupe)

# Compiling takes the tests longer than running does.
add_compile_options(-O1)

add_layer(test_support STATIC support)
target_compile_definitions(troupe_test_support
  PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  PRIVATE TROUPE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" TROUPE_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(troupe_test_support PUBLIC troupe_runtime doctest::doctest)

# One program, and one CTest entry for each file that ends in _test.
file(GLOB_RECURSE suites CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp *_test.py)
add_executable(troupe_tests)
target_link_libraries(troupe_tests PRIVATE troupe_test_support troupe_api)
if(TROUPE_SANITIZE)
  target_compile_options(troupe_tests PRIVATE -O0)
endif()
add_dependencies(troupe_tests troupe agreement calculator voice)
foreach(file IN LISTS suites)
  string(REGEX REPLACE "_test\\.[a-z]+$" "" suite "${file}")
  if(file MATCHES "^python/")
    if(NOT TROUPE_PYTHON)
      continue()
    endif()
    add_test(NAME ${suite} COMMAND /usr/bin/python3 -B -m pytest "${CMAKE_CURRENT_SOURCE_DIR}/${file}")
    set_tests_properties(${suite} PROPERTIES
      ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/support;PYTHONDONTWRITEBYTECODE=1")
  elseif(file MATCHES "\\.py$")
    add_test(NAME ${suite} COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/${file}")
    set_tests_properties(${suite} PROPERTIES
      ENVIRONMENT "BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
  else()
    target_sources(troupe_tests PRIVATE ${file})
    add_test(NAME ${suite} COMMAND troupe_tests --source-file=*/tests/${file})
    set_tests_properties(${suite} PROPERTIES
      FAIL_REGULAR_EXPRESSION "test cases: +0 " SKIP_REGULAR_EXPRESSION "test skipped:")
  endif()
  set_tests_properties(${suite} PROPERTIES TIMEOUT 600)
  # The API's suites use the public names unqualified, which the others use for the inner ones.
  if(file MATCHES "^runtime/api/")
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP api)
  elseif(file MATCHES "^(agents|apps)/")
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
  else()
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP others)
  endif()
endforeach()
set_target_properties(troupe_tests PROPERTIES UNITY_BUILD_MODE GROUP)
set_tests_properties(apps/cli/data PROPERTIES LABELS data)
# doctest's implementation needs a unit of its own.
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
