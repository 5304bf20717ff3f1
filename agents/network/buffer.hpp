// A dynamic array of trivially copyable records, for the network's innermost loops.
//
// Beside `std::vector` it is smaller, appends in a few instructions, and a large one grows without
// being copied.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include "base/limits/limits.hpp"
#include "base/limits/metering.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::network {

/// Like `realloc` and `free`, but metered, and the first throws. It keeps the first `used` bytes.
void* enlarge_block(void* block, std::size_t used, std::size_t bytes, std::size_t new_bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer& other) { append(other); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) free_block(data_, capacity_ * sizeof(T));
  }

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  std::uint32_t size() const { return size_; }
  std::uint32_t capacity() const { return capacity_; }
  bool empty() const { return size_ == 0; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  T& operator[](std::size_t index) { return data_[index]; }
  const T& operator[](std::size_t index) const { return data_[index]; }

  /// Adds a record, which the caller must fill.
  T& extend() {
    if (size_ == capacity_) [[unlikely]] {
      // By a quarter, since many buffers stay as they are for long.
      grow(size_ + std::size_t{1}, size_ / 4);
    }
    return data_[size_++];
  }

  /// Adds `count` records, which the caller must fill. This doubles the room when it runs out.
  std::span<T> extend(std::size_t count) {
    if (size_ + count > capacity_) [[unlikely]] {
      grow(size_ + count, size_);
    }
    size_ += static_cast<std::uint32_t>(count);
    return {end() - count, count};
  }

  void push_back(T record) { extend() = record; }
  T pop_back() { return data_[--size_]; }

  void append(std::span<const T> records) {
    for (const T& record : records) push_back(record);
  }

  /// Keeps the first `size` records.
  void truncate(std::uint32_t size) { size_ = size; }
  void clear() { size_ = 0; }

 private:
  [[gnu::noinline]] void grow(std::size_t needed, std::size_t spare) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (needed > limits::records) throw LimitError("the sentence has too many partial trees");
    if (spare * sizeof(T) >= least_refused_bytes)
      spare = spare_bytes(spare * sizeof(T)) / sizeof(T);
    const std::size_t capacity = std::min(needed + spare + 7, limits::records);
    data_ = static_cast<T*>(
        enlarge_block(data_, size_ * sizeof(T), capacity_ * sizeof(T), capacity * sizeof(T)));
    capacity_ = static_cast<std::uint32_t>(capacity);
  }

  T* data_ = nullptr;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
};

}  // namespace troupe::detail::network
