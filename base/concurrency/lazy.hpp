// A lazily initialised value: it is made on first use and then shared between threads.

#pragma once

#include <atomic>
#include <memory>

namespace troupe::detail {

template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(); }

  /// Threads that race may each call `make`; one result is kept, and all of them get it.
  template <class Make>
  const T& get(Make make) const {
    const T* value = value_.load(std::memory_order_acquire);
    return value != nullptr ? *value : fill(make);
  }

 private:
  template <class Make>
  [[gnu::noinline]] const T& fill(Make make) const {
    auto made = std::make_unique<const T>(make());
    const T* known = nullptr;
    return value_.compare_exchange_strong(known, made.get()) ? *made.release() : *known;
  }

  mutable std::atomic<const T*> value_ = nullptr;
};

}  // namespace troupe::detail
