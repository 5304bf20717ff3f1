// How the library's threads and Python's live together: the global interpreter lock (GIL), Ctrl-C,
// the interpreter's exit, and fork. Tested in tests/python/process_test.py.
//
// The library's threads take the GIL to call a filter or an observer. So no thread that holds the
// GIL may wait for them, not even in a destructor.

#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <type_traits>

#include "troupe/error.hpp"

namespace troupe::python {

namespace py = pybind11;

/// An object needs threads that stayed behind in the parent process.
class ForkError : public Error {
 public:
  using Error::Error;
};

/// Owns a Python object, and may be dropped without the GIL. The next call from Python frees it.
using Reference = std::shared_ptr<PyObject>;
Reference reference_to(py::object object);

/// A Python exception on its way through the library.
class PythonError : public std::exception {
 public:
  explicit PythonError(py::handle exception)
      : exception_(reference_to(py::reinterpret_borrow<py::object>(exception))) {}
  /// Takes the exception that is set on this thread.
  static PythonError fetch();

  const char* what() const noexcept override { return "a Python exception"; }
  py::handle exception() const { return exception_.get(); }

 private:
  Reference exception_;
};

/// Releases the GIL for `work`. On the main thread, a signal handler that raises an exception
/// interrupts it, and that exception is thrown.
void run_without_gil(const std::function<void()>& work);

template <class Work>
auto without_gil(const Work& work) {
  if constexpr (std::is_void_v<decltype(work())>) {
    run_without_gil(work);
  } else {
    std::optional<decltype(work())> made;
    run_without_gil([&] { made.emplace(work()); });
    return std::move(*made);
  }
}

/// A Python function that any thread may call. It is held weakly, so that Python's collector sees
/// the cycles through its owner.
class Callback {
 public:
  explicit Callback(py::handle function);
  Callback(const Callback&) = delete;
  Callback& operator=(const Callback&) = delete;
  ~Callback();

  /// Takes the GIL for all three steps. Throws `PythonError`, or `CancelledError` if the function
  /// or the interpreter is gone.
  void call(const std::function<py::tuple()>& arguments,
            const std::function<void(py::handle)>& take_result = {}) const;
  /// Whether there is any in this process.
  static bool exists();
  /// Throws `Error` if this thread is inside a call.
  static void refuse_inside(const char* used);

 private:
  Reference weak_;
};

/// Marks a call that reads text, which may hold locks of the whole process, such as iconv's. A
/// child that is forked meanwhile refuses all work.
class ReadingScope {
 public:
  ReadingScope();
  ReadingScope(const ReadingScope&) = delete;
  ReadingScope& operator=(const ReadingScope&) = delete;
  ~ReadingScope();
};

/// Is stopped when the interpreter exits.
std::stop_token exit_token();
/// How many forks lie between the process that imported the module and this one.
unsigned fork_count();
/// Calls `destroy`, which may wait for the library's threads, where that cannot block them.
void destroy_safely(std::function<void()> destroy) noexcept;

/// Registers the handlers for exit and fork.
void watch_interpreter(py::module_& module);

}  // namespace troupe::python
