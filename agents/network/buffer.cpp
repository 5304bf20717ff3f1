#include "agents/network/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace troupe::detail::network {
namespace {

/// A block of this size has a mapping of its own, which grows without a copy, and leaves no hole in
/// the heap.
constexpr std::size_t mapped_bytes = std::size_t{4} << 20U;

// NOLINTBEGIN(*-no-malloc, performance-no-int-to-ptr): the second is for MAP_FAILED

/// Null if there is no memory. glibc's `realloc` takes a lock that small `malloc`s do without.
void* move_block(void* block, std::size_t used, std::size_t bytes, std::size_t new_bytes) {
  if (new_bytes > 1024 && new_bytes < mapped_bytes) return std::realloc(block, new_bytes);
  void* larger = nullptr;
  if (new_bytes < mapped_bytes) {
    larger = std::malloc(new_bytes);
  } else if (bytes < mapped_bytes) {
    larger = mmap(nullptr, new_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  } else {
    larger = mremap(block, bytes, new_bytes, MREMAP_MAYMOVE);
  }
  if (larger == nullptr || larger == MAP_FAILED) return nullptr;
  if (block != nullptr && bytes < mapped_bytes) {
    std::memcpy(larger, block, used);
    std::free(block);
  }
  return larger;
}

}  // namespace

void* enlarge_block(void* block, std::size_t used, std::size_t bytes, std::size_t new_bytes) {
  const std::size_t more = block_bytes(new_bytes) - block_bytes(bytes);
  note_allocation(more);
  if (void* const larger = move_block(block, used, bytes, new_bytes)) return larger;
  note_release(more);
  throw std::bad_alloc();
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes < mapped_bytes) {
    std::free(block);
  } else {
    munmap(block, bytes);
  }
  note_release(block_bytes(bytes));
}

// NOLINTEND(*-no-malloc, performance-no-int-to-ptr)

}  // namespace troupe::detail::network
