# A user's project, with Troupe installed or fetched.
cmake_minimum_required(VERSION 3.25)
project(user CXX)

if(TROUPE_URL)
  include(FetchContent)
  FetchContent_Declare(troupe GIT_REPOSITORY "${TROUPE_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(troupe)
else()
  find_package(troupe 0.1 REQUIRED)
endif()

add_executable(user user.cpp)
target_link_libraries(user PRIVATE troupe::troupe)
