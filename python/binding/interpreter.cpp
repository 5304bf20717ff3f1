#include "python/binding/interpreter.hpp"

#include <cxxabi.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "troupe/interrupt.hpp"

namespace troupe::python {
namespace {

using Clock = std::chrono::steady_clock;

/// Taking the GIL from a busy thread costs 5 ms, so signals are not looked for more often.
constexpr std::chrono::milliseconds signal_interval(50);
/// How long the exit waits for other threads to leave the library, and callbacks to return.
constexpr std::chrono::seconds exit_patience(1);

struct DroppedObject {
  PyObject* object;
  DroppedObject* next;
};

/// It has no lock that a fork could copy, and no destructor that the exit could run.
struct Interpreter {
  std::atomic<DroppedObject*> dropped = nullptr;
  std::atomic<int> callbacks = 0;          // that exist
  std::atomic<int> running_callbacks = 0;  // with those that wait for the GIL
  std::atomic<int> running_calls = 0;      // from Python
  std::atomic<int> readers = 0;
  std::atomic<int> new_thread_states = 0;  // that are being made
  std::atomic<int> pending_forks = 0;
  std::atomic<bool> exiting = false;
  unsigned long main_thread = 0;
  unsigned forks = 0;
  bool forked_while_reading = false;
  std::stop_source* exit_source = new std::stop_source;
};

Interpreter& interpreter() {
  static Interpreter state;
  return state;
}

int& callback_depth() {
  thread_local int depth = 0;
  return depth;
}

template <class Number>
class Counted {
 public:
  explicit Counted(Number& count) : count_(count) { ++count_; }
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;
  ~Counted() { --count_; }

 private:
  Number& count_;
};

bool on_main_thread() { return PyThread_get_thread_ident() == interpreter().main_thread; }
/// Whether Python is exiting, and will never run this thread again.
bool is_abandoned() { return interpreter().exiting && !on_main_thread(); }

[[noreturn]] void sleep_until_exit() {
  for (;;) pause();
}

/// Python ends a thread that takes the GIL during the exit, by unwinding its stack. That would run
/// destructors without the GIL, or abort the process, so the thread stays here instead.
template <class Step>
auto without_unwinding(const Step& step) {
  try {
    return step();
  } catch (abi::__forced_unwind&) {
    sleep_until_exit();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    if (is_abandoned()) sleep_until_exit();
    without_unwinding([&] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// Making a thread state takes a lock of Python's without the GIL. A child that is forked meanwhile
/// would wait for that lock for ever, so the two take turns.
PyThreadState* new_thread_state() {
  Interpreter& state = interpreter();
  for (;; std::this_thread::yield()) {
    if (state.pending_forks > 0) continue;
    const Counted making(state.new_thread_states);
    if (state.pending_forks == 0) return PyThreadState_New(PyInterpreterState_Main());
  }
}

void prepare_fork() {
  Interpreter& state = interpreter();
  ++state.pending_forks;
  // Under tracemalloc the other thread needs the GIL, which this one has.
  const auto until = Clock::now() + exit_patience;
  while (state.new_thread_states > 0 && Clock::now() < until) std::this_thread::yield();
}

void end_fork() { --interpreter().pending_forks; }

class AcquiredGil {
 public:
  AcquiredGil() = default;
  AcquiredGil(const AcquiredGil&) = delete;
  AcquiredGil& operator=(const AcquiredGil&) = delete;
  ~AcquiredGil() {
    if (made_ == nullptr) {
      PyGILState_Release(state_);
      return;
    }
    PyThreadState_Clear(made_);
    PyThreadState_DeleteCurrent();
  }

 private:
  PyThreadState* made_ = PyGILState_GetThisThreadState() == nullptr ? new_thread_state() : nullptr;
  PyGILState_STATE state_ = without_unwinding(PyGILState_Ensure);
};

void free_dropped_objects() {
  if (interpreter().dropped.load(std::memory_order_relaxed) == nullptr) return;
  for (DroppedObject* next = interpreter().dropped.exchange(nullptr); next != nullptr;) {
    const std::unique_ptr<DroppedObject> own(std::exchange(next, next->next));
    without_unwinding([&] { Py_DECREF(own->object); });
  }
}

/// Stops all work, so that none is under way when the interpreter and the process's statics go.
void stop_for_exit() {
  Interpreter& state = interpreter();
  state.main_thread = PyThread_get_thread_ident();
  state.exiting = true;
  const ReleasedGil released;
  state.exit_source->request_stop();
  const auto until = Clock::now() + exit_patience;
  while (state.running_calls + state.running_callbacks > 0 && Clock::now() < until)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void begin_child() {
  Interpreter& state = interpreter();
  ++state.forks;
  state.main_thread = PyThread_get_thread_ident();
  state.forked_while_reading = state.forked_while_reading || state.readers > 0;
  state.running_calls = state.running_callbacks = 0;
  state.new_thread_states = state.pending_forks = 0;
  state.exit_source = new std::stop_source;
}

}  // namespace

Reference reference_to(py::object object) {
  return {object.release().ptr(), [](PyObject* own) {
            auto* const entry = new DroppedObject{own, interpreter().dropped.load()};
            while (!interpreter().dropped.compare_exchange_weak(entry->next, entry)) {
            }
          }};
}

PythonError PythonError::fetch() {
  const py::error_already_set error;
  if (error.trace()) PyException_SetTraceback(error.value().ptr(), error.trace().ptr());
  return PythonError(error.value());
}

void run_without_gil(const std::function<void()>& work) {
  Interpreter& state = interpreter();
  if (state.forked_while_reading) {
    throw ForkError(
        "this process was forked while another thread was reading a file with Troupe; start "
        "processes with multiprocessing.get_context(\"spawn\")");
  }
  free_dropped_objects();
  std::optional<PythonError> from_signal;
  auto next_look = on_main_thread() ? Clock::now() + signal_interval : Clock::time_point::max();
  const auto interrupted = [&] {
    if (Clock::now() < next_look) return is_abandoned();
    const AcquiredGil acquired;
    if (PyErr_CheckSignals() != 0) from_signal = PythonError::fetch();
    next_look = Clock::now() + signal_interval;
    return from_signal.has_value();
  };
  try {
    const ReleasedGil released;
    const Counted running(state.running_calls);
    const InterruptCheck check(std::ref(interrupted));
    if (!is_abandoned()) work();
  } catch (...) {
    if (!from_signal) throw;
  }
  if (from_signal) throw PythonError(*from_signal);
}

Callback::Callback(py::handle function) : weak_(reference_to(py::weakref(function))) {
  ++interpreter().callbacks;
}

Callback::~Callback() { --interpreter().callbacks; }

void Callback::call(const std::function<py::tuple()>& arguments,
                    const std::function<void(py::handle)>& take_result) const {
  const Counted running(interpreter().running_callbacks);
  if (interpreter().exiting) throw CancelledError("Python is exiting");
  const Counted nested(callback_depth());
  const AcquiredGil acquired;
  try {
    const py::object function = py::handle(weak_.get())();
    if (function.is_none()) throw CancelledError("the owner of the callback is gone");
    const py::tuple given = arguments();
    const auto result = py::reinterpret_steal<py::object>(
        without_unwinding([&] { return PyObject_CallObject(function.ptr(), given.ptr()); }));
    if (!result) throw PythonError::fetch();
    if (take_result) take_result(result);
  } catch (py::error_already_set& error) {
    error.restore();
    throw PythonError::fetch();
  }
}

bool Callback::exists() { return interpreter().callbacks > 0; }

void Callback::refuse_inside(const char* used) {
  if (callback_depth() > 0)
    throw Error(std::string("a filter or an observer must not use ") + used);
}

ReadingScope::ReadingScope() { ++interpreter().readers; }
ReadingScope::~ReadingScope() { --interpreter().readers; }

std::stop_token exit_token() { return interpreter().exit_source->get_token(); }
unsigned fork_count() { return interpreter().forks; }

void destroy_safely(std::function<void()> destroy) noexcept {
  const Interpreter& state = interpreter();
  // A callback that has not returned by now never will, so the object is left to the system.
  if (state.exiting && state.running_callbacks > 0) return;
  if (!Callback::exists()) return destroy();
  if (callback_depth() > 0) return std::thread(std::move(destroy)).detach();
  const ReleasedGil released;
  destroy();
}

void watch_interpreter(py::module_& module) {
  interpreter().main_thread =
      py::module_::import("threading").attr("main_thread")().attr("ident").cast<unsigned long>();
  pthread_atfork(prepare_fork, end_fork, begin_child);
  module.def("fork_count", fork_count);

  // Other exit handlers may still parse. Python drops the handlers' arguments after the last one
  // has run, so that is when the work stops.
  const py::capsule after_handlers(new bool(false), [](void* given) {
    const std::unique_ptr<bool> has_run(static_cast<bool*>(given));
    if (*has_run) stop_for_exit();
  });
  const auto handler = [](const py::capsule& own) { *own.get_pointer<bool>() = true; };
  py::module_::import("atexit").attr("register")(py::cpp_function(handler), after_handlers);
}

}  // namespace troupe::python
