// The library's plain values as Python's. A struct becomes a `dict` with the fields of its class in
// the package, and its offsets are still bytes.

#pragma once

#include <pybind11/stl.h>

#include "python/binding/interpreter.hpp"
#include "troupe/troupe.hpp"

namespace troupe::python {

/// A message or a file's name, which need not be UTF-8.
py::str readable(std::string_view text);
py::list readable_lines(const std::vector<std::string>& lines);
/// The Python exception for one that the library has thrown; null for any other.
py::object exception_of(const std::exception_ptr& thrown);

/// The text in which the offsets of its trees and errors count.
py::str typed_text(const Sentence& sentence);

/// A filter's value of any other type than the library's is its pickle, as `bytes`.
py::object object_of(const Value& value);
/// Of what the package's wrapper of a filter returns: `None`, `True` or such a value.
std::optional<Value> verdict_of(py::handle result);
py::tuple arguments_of(const Derivation& made);

py::dict record_of(const GrammarSummary& summary);
py::dict record_of(const GrammarFinding& finding);
py::dict record_of(const Sentence& sentence);
py::dict record_of(const ParseError& error);
py::dict record_of(const Tag& tag);
py::dict record_of(const Work& work);
py::dict record_of(const Alignment& alignment);
py::dict record_of(const LogSummary& summary);
py::dict record_of(const State& state);
py::dict record_of(const Completion& completion);
py::dict record_of(const PathNode& node);
py::dict record_of(const Recognition& recognition);
py::dict record_of(const Deviations& deviations);
py::dict record_of(const Refusal& refusal);
py::dict record_of(const NodeUsage& node);
py::dict record_of(const Timing& timing);
py::dict record_of(const Round::Load& load);
py::dict record_of(const CriticalStep& step);
py::dict record_of(const ProcessorLoad& load);
py::dict record_of(const SweepRow& row);

template <class Item>
py::list records_of(const std::vector<Item>& items) {
  py::list records;
  for (const Item& item : items) records.append(record_of(item));
  return records;
}

}  // namespace troupe::python
