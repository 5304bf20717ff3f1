# The libFuzzer targets, which scripts/fuzz builds with Clang. Other builds only tell the linter of them.

add_library(troupe_fuzzed STATIC EXCLUDE_FROM_ALL entry.cpp)
target_link_libraries(troupe_fuzzed PUBLIC troupe_api troupe_service)

add_custom_target(fuzzers)
foreach(target cluster features grammar lattice lexer batches requests text)
  add_executable(fuzz_${target} EXCLUDE_FROM_ALL ${target}.cpp)
  target_link_libraries(fuzz_${target} PRIVATE troupe_fuzzed)
  target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer -Wl,--undefined=LLVMFuzzerTestOneInput)
  add_dependencies(fuzzers fuzz_${target})
endforeach()
