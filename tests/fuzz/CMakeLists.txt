# The libFuzzer targets, which scripts/fuzz builds with Clang. Other builds only tell the linter of them.

set(runtime "${PROJECT_SOURCE_DIR}/runtime")
add_library(troupe_fuzzed STATIC EXCLUDE_FROM_ALL entry.cpp)
target_link_libraries(troupe_fuzzed PUBLIC troupe_agents troupe_wire nlohmann_json::nlohmann_json OpenSSL::Crypto)
if(TROUPE_SANITIZE MATCHES fuzzer)
  # Without the libraries that these belong to, which would take CAF and Beast along.
  target_sources(troupe_fuzzed PRIVATE ${runtime}/cluster/codec.cpp ${runtime}/report/json.cpp
    ${runtime}/report/request_reader.cpp ${runtime}/report/sentence.cpp ${runtime}/service/binary.cpp
    ${runtime}/service/guard.cpp)
endif()

add_custom_target(fuzzers)
foreach(target cluster grammar lattice requests text)
  add_executable(fuzz_${target} EXCLUDE_FROM_ALL ${target}.cpp)
  target_link_libraries(fuzz_${target} PRIVATE troupe_fuzzed)
  target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer -Wl,--undefined=LLVMFuzzerTestOneInput)
  add_dependencies(fuzzers fuzz_${target})
endforeach()
