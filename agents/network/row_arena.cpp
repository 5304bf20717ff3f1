#include "agents/network/row_arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace troupe::detail::network {

std::byte* RowArena::allocate(std::size_t bytes) {
  constexpr std::size_t line = 64;
  constexpr std::size_t first_region = std::size_t{128} << 10U;
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const auto round_up = [](std::size_t size, std::size_t unit) {
    return (size + unit - 1) / unit * unit;
  };
  bytes = round_up(bytes, line);
  for (; current_ < regions_.size() && used_ + bytes > regions_[current_].size; ++current_)
    used_ = 0;
  if (current_ == regions_.size()) {
    // Filling large rows otherwise spends most of its time on page faults. It is only advice.
    const bool huge = !regions_.empty() || bytes > first_region;
    const std::size_t size =
        huge ? round_up(std::max(4 * bytes, huge_page), huge_page) : first_region;
    note_allocation(size);
    // NOLINTNEXTLINE(*-no-malloc)
    Region region{
        {static_cast<std::byte*>(std::aligned_alloc(huge ? huge_page : line, size)), {size}}, size};
    if (region.data == nullptr) {
      note_release(size);
      throw std::bad_alloc();
    }
    if (huge) madvise(region.data.get(), size, MADV_HUGEPAGE);
    regions_.push_back(std::move(region));
  }
  used_ += bytes;
  return regions_[current_].data.get() + used_ - bytes;
}

std::size_t RowArena::capacity() const {
  std::size_t bytes = 0;
  for (const Region& region : regions_) bytes += region.size;
  return bytes;
}

void RowArena::reset(std::size_t kept_bytes) {
  current_ = used_ = 0;
  std::size_t kept = 0;
  for (; kept < regions_.size() && regions_[kept].size <= kept_bytes; ++kept)
    kept_bytes -= regions_[kept].size;
  regions_.resize(kept);
}

}  // namespace troupe::detail::network
