#include "base/limits/metering.hpp"

#include <new>

#include "base/limits/budget.hpp"

namespace troupe::detail {

void settle_allocation(std::size_t bytes) {
  meter.settle();
  MemoryAccount* const account = meter.account;
  if (account == nullptr || bytes < least_refused_bytes || !account->stopped()) return;
  account->add(-static_cast<std::int64_t>(bytes));
  const Unmetered unmetered;
  account->check(current_subject());
}

// base/CMakeLists.txt has the linker's `--wrap` options for these three. Aligned blocks are few and
// small, and are not measured.
void* real_new(std::size_t bytes) __asm__("__real__Znwm");
void real_delete(void* block, std::size_t bytes) noexcept __asm__("__real__ZdlPvm");
void* real_new(std::size_t bytes, const std::nothrow_t& tag) noexcept
    __asm__("__real__ZnwmRKSt9nothrow_t");
void* metered_new(std::size_t bytes) __asm__("__wrap__Znwm");
void metered_delete(void* block, std::size_t bytes) noexcept __asm__("__wrap__ZdlPvm");
void* metered_new(std::size_t bytes, const std::nothrow_t& tag) noexcept
    __asm__("__wrap__ZnwmRKSt9nothrow_t");

void* metered_new(std::size_t bytes) {
  constexpr std::size_t absurd = std::size_t{1} << 56U;
  if (bytes < absurd) note_allocation(block_bytes(bytes));
  return real_new(bytes);
}

void metered_delete(void* block, std::size_t bytes) noexcept {
  note_release(block_bytes(bytes));
  real_delete(block, bytes);
}

/// `std::stable_sort` gets its buffer so.
void* metered_new(std::size_t bytes, const std::nothrow_t& tag) noexcept {
  void* const block = real_new(bytes, tag);
  if (block != nullptr) meter.pending += static_cast<std::int64_t>(block_bytes(bytes));
  return block;
}

}  // namespace troupe::detail
