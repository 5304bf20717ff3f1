// Python's hold on an object of the library that may have threads behind it.

#pragma once

#include "python/binding/interpreter.hpp"

namespace troupe::python {

template <class Object>
class Handle {
 public:
  explicit Handle(Object object) : object_(std::make_unique<Object>(std::move(object))) {}
  Handle(Handle&&) noexcept = default;
  Handle& operator=(Handle&&) = delete;
  /// A forked process has none of the threads that the destructor would wait for.
  ~Handle() {
    Object* const own = object_.release();
    if (own != nullptr && forks_ == fork_count()) destroy_safely([own] { delete own; });
  }

  const Object& get() const {
    if (forks_ == fork_count()) return *object_;
    throw ForkError(
        "this object stayed behind in the parent process, with its threads; make it anew after "
        "the fork, or start processes with multiprocessing.get_context(\"spawn\")");
  }

  /// Calls `work` with the object, without the GIL.
  auto share(const auto& work) const {
    const Object& own = get();
    return without_gil([&] { return std::invoke(work, own); });
  }

  /// The same for an object that is for one thread at a time.
  auto use(const auto& work) {
    get();
    if (in_use_) throw Error("this object is for one thread at a time, and is in use");
    in_use_ = true;
    const std::unique_ptr<bool, void (*)(bool*)> until_done(&in_use_,
                                                            [](bool* flag) { *flag = false; });
    return without_gil([&] { return std::invoke(work, *object_); });
  }

 private:
  std::unique_ptr<Object> object_;
  unsigned forks_ = fork_count();
  bool in_use_ = false;  // guarded by the GIL
};

/// Holds what `make` returns without the GIL. If a signal comes too late to stop that, the handle
/// is still the one to drop it.
auto handle_of(const auto& make) {
  using Object = decltype(make());
  std::optional<Handle<Object>> handle;
  run_without_gil([&] { handle.emplace(make()); });
  return std::move(*handle);
}

}  // namespace troupe::python
