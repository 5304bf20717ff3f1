# The package `troupe` in this folder's build directory: the extension, and links to the sources.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED)

set(package "${CMAKE_CURRENT_BINARY_DIR}/troupe")
file(GLOB sources CONFIGURE_DEPENDS binding/*.cpp)
Python_add_library(troupe_python MODULE WITH_SOABI ${sources})
target_include_directories(troupe_python PRIVATE "${PROJECT_SOURCE_DIR}")
target_compile_definitions(troupe_python PRIVATE TROUPE_VERSION="${PROJECT_VERSION}")
# The binding only passes calls on, and takes much longer to compile when it is optimised further.
target_compile_options(troupe_python PRIVATE -O1)
# The shared library shows only the public interface.
target_link_libraries(troupe_python PRIVATE troupe::troupe pybind11::headers)
set_target_properties(troupe_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}" CXX_VISIBILITY_PRESET hidden)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/troupe"
  troupe/*.py troupe/*.pyi troupe/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(module IN LISTS modules)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/troupe/${module}" "${package}/${module}" SYMBOLIC)
endforeach()
