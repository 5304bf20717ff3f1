#include "base/limits/metering.hpp"

#include <fmt/format.h>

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

// base/CMakeLists.txt has the linker's `--wrap` options for these.
void* real_new(std::size_t bytes) __asm__("__real__Znwm");
void* real_new(std::size_t bytes,
               std::align_val_t alignment) __asm__("__real__ZnwmSt11align_val_t");
void* real_new(std::size_t bytes, const std::nothrow_t& tag) noexcept
    __asm__("__real__ZnwmRKSt9nothrow_t");
void real_delete(void* block, std::size_t bytes) noexcept __asm__("__real__ZdlPvm");
void real_delete(void* block, std::size_t bytes, std::align_val_t alignment) noexcept
    __asm__("__real__ZdlPvmSt11align_val_t");

void* metered_new(std::size_t bytes) __asm__("__wrap__Znwm");
void* metered_new(std::size_t bytes,
                  std::align_val_t alignment) __asm__("__wrap__ZnwmSt11align_val_t");
void* metered_new(std::size_t bytes, const std::nothrow_t& tag) noexcept
    __asm__("__wrap__ZnwmRKSt9nothrow_t");
void metered_delete(void* block, std::size_t bytes) noexcept __asm__("__wrap__ZdlPvm");
void metered_delete(void* block, std::size_t bytes, std::align_val_t alignment) noexcept
    __asm__("__wrap__ZdlPvmSt11align_val_t");
std::string metered_vformat(fmt::string_view format, fmt::format_args arguments) __asm__(
    "__wrap__ZN3fmt2v97vformatB5cxx11ENS0_17basic_string_viewIcEENS0_17basic_format_argsINS0_"
    "20basic_format_contextINS0_8appenderEcEEEE");

namespace {

// With the rare cases apart, the usual ones are a few instructions and a jump.

[[gnu::noinline]] void* settle_and_allocate(std::size_t bytes) {
  settle_allocation(padded_bytes(bytes));
  try {
    return real_new(bytes);
  } catch (...) {
    note_release(padded_bytes(bytes));
    throw;
  }
}

[[gnu::noinline]] void settle_and_free(void* block, std::size_t bytes) noexcept {
  real_delete(block, bytes);
  meter.settle();
}

}  // namespace

void* metered_new(std::size_t bytes) {
  meter.pending += static_cast<std::int64_t>(padded_bytes(bytes));
  return meter.pending < MemoryAccount::quantum ? real_new(bytes) : settle_and_allocate(bytes);
}

void metered_delete(void* block, std::size_t bytes) noexcept {
  meter.pending -= static_cast<std::int64_t>(padded_bytes(bytes));
  if (meter.pending > -MemoryAccount::quantum) return real_delete(block, bytes);
  settle_and_free(block, bytes);
}

void* metered_new(std::size_t bytes, std::align_val_t alignment) {
  note_allocation(padded_bytes(bytes));
  try {
    return real_new(bytes, alignment);
  } catch (...) {
    note_release(padded_bytes(bytes));
    throw;
  }
}

void metered_delete(void* block, std::size_t bytes, std::align_val_t alignment) noexcept {
  note_release(padded_bytes(bytes));
  real_delete(block, bytes, alignment);
}

/// `std::stable_sort` allocates its buffer with this overload.
void* metered_new(std::size_t bytes, const std::nothrow_t& tag) noexcept {
  void* const block = real_new(bytes, tag);
  if (block != nullptr) meter.pending += static_cast<std::int64_t>(padded_bytes(bytes));
  return block;
}

/// `fmt::format` makes its result in fmt's shared library, whose allocations are not seen here.
/// Each result would be credited when it is freed, without having been charged, and so make room.
std::string metered_vformat(fmt::string_view format, fmt::format_args arguments) {
  fmt::memory_buffer text;
  fmt::vformat_to(fmt::appender(text), format, arguments);
  return fmt::to_string(text);
}

}  // namespace troupe::detail
