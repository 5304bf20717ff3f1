// What the operating system and the allocator know of the whole process's memory. No limit is
// checked against that.

#pragma once

#include <cstddef>

namespace troupe::detail {

std::size_t resident_bytes();
/// Gives the system what the heap holds unused.
void return_free_memory() noexcept;
/// Half of what the machine or the container has.
std::size_t usual_memory_limit();

}  // namespace troupe::detail
