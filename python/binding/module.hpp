// The parts of the extension `troupe._core`. python/troupe/_core.pyi has their signatures, and the
// rest of that package gives them Python's habits.

#pragma once

#include <pybind11/pybind11.h>

namespace troupe::python {

/// With Python's own metaclass, which is what the stubs declare.
template <class Object>
pybind11::class_<Object> add_class(pybind11::module_& module, const char* name) {
  return {module, name, pybind11::metaclass(reinterpret_cast<PyObject*>(&PyType_Type))};
}

void bind_grammars(pybind11::module_& module);
void bind_inputs(pybind11::module_& module);
void bind_trees(pybind11::module_& module);
void bind_results(pybind11::module_& module);
void bind_sessions(pybind11::module_& module);
void bind_parsers(pybind11::module_& module);
void bind_simulators(pybind11::module_& module);

}  // namespace troupe::python
