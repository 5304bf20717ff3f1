// Asks the processor to load memory that will soon be read.

#pragma once

namespace troupe::detail {

template <class T>
void prefetch_object(const T& object) {
  __builtin_prefetch(&object);
  // GCC drops the calls of a function that only prefetches, as if it had no effect.
  asm volatile("");
}

}  // namespace troupe::detail
