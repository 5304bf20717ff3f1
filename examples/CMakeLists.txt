foreach(example agreement calculator voice)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE troupe::troupe)
endforeach()
