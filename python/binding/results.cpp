// Binds a sentence's result together with its forest.

#include <cmath>

#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

std::string forest_as(const Result& result, const std::string& format) {
  if (format == "dot") return to_dot(result.forest());
  return format == "listing" ? to_listing(result.forest()) : to_notation(result.forest());
}

}  // namespace

void bind_results(py::module_& module) {
  add_class<Handle<TreeCursor>>(module, "TreeCursor").def("next", [](Handle<TreeCursor>& own) {
    return own.use(&TreeCursor::next);
  });
  using Own = Handle<Result>;
  add_class<Own>(module, "Result")
      .def("status", [](const Own& own) { return to_string(own.get().status()); })
      .def("sentence", [](const Own& own) { return record_of(own.get().sentence()); })
      .def("text", [](const Own& own) { return typed_text(own.get().sentence()); })
      .def("words", [](const Own& own) { return own.share(&Result::words); })
      .def("errors", [](const Own& own) { return records_of(own.share(&Result::errors)); })
      .def("next", [](const Own& own) { return own.get().next(); })
      .def("fills", [](const Own& own) { return own.get().fills(); })
      .def("steps", [](const Own& own) { return own.get().steps(); })
      .def("work", [](const Own& own) { return record_of(own.get().work()); })
      .def("pieces", [](const Own& own) { return own.share(&Result::pieces); })
      .def("alignment",
           [](const Own& own) {
             py::dict record = record_of(own.get().alignment());
             record["case"] = own.get().sentence().case_name;
             return record;
           })
      .def("count",
           [](const Own& own) {
             return own.share([](const Result& it) { return it.forest().count(); });
           })
      .def("log_weight",
           [](const Own& own) {
             const WeightSum sum =
                 own.share([](const Result& it) { return it.forest().total_weight(); });
             return sum.diverges ? HUGE_VAL : sum.log;
           })
      .def("trees",
           [](const Own& own, std::size_t most, bool best) {
             return own.share([&](const Result& it) {
               return best ? it.forest().best(most) : it.forest().trees(most);
             });
           })
      .def("tree_at",
           [](const Own& own, const std::string& index, bool best) {
             return own.share([&](const Result& it) { return it.forest().tree_at(index, best); });
           })
      .def("cursor",
           [](const Own& own, bool best) {
             const Result& result = own.get();
             return handle_of([&] { return result.forest().list({0, best}); });
           })
      .def("sentences",
           [](const Own& own, std::size_t most, bool best) {
             return own.share([&](const Result& it) {
               std::vector<std::string> all;
               it.forest().sentences({most, best}, [&](const auto& one) { all.push_back(one); });
               return all;
             });
           })
      .def("write", [](const Own& own, const std::string& format) {
        return own.share([&](const Result& it) { return forest_as(it, format); });
      });
  add_class<LogSummary>(module, "LogSummary")
      .def(py::init())
      .def("add", [](LogSummary& own, const Own& aligned) { own.add(aligned.get()); })
      .def("record", [](const LogSummary& own) { return record_of(own); });
}

}  // namespace troupe::python
