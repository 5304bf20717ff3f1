#include "python/binding/module.hpp"

#include "python/binding/records.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace troupe::python;
  module.attr("version") = TROUPE_VERSION;
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 takes just this signature
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const py::object exception = exception_of(thrown);
    if (!exception) std::rethrow_exception(thrown);
    PyErr_SetObject(py::type::handle_of(exception).ptr(), exception.ptr());
  });
  watch_interpreter(module);
  bind_grammars(module);
  bind_inputs(module);
  bind_trees(module);
  bind_results(module);
  bind_sessions(module);
  bind_parsers(module);
  bind_simulators(module);
}
