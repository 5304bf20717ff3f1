// Where libFuzzer enters a target.
#include <cstdint>

#include "tests/fuzz/target.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  troupe::fuzzing::unless_refused([&] { troupe::fuzzing::take({data, size}); });
  return 0;
}
