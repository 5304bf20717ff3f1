// Binds lattices, and the reader of sentences and event logs.

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

struct WarningReader {
  std::shared_ptr<std::vector<std::string>> warnings;
  SentenceReader sentences;
};

Handle<WarningReader> open_reader(const Handle<Grammar>& grammar, const std::string& path,
                                  const py::dict& keywords) {
  const Keywords given(keywords);
  const auto warnings = std::make_shared<std::vector<std::string>>();
  const InputOptions options{
      .encoding = given.text("encoding"),
      .tokens = given.tokens(),
      .whole = given.flag("whole"),
      .case_column = given.text("case_column"),
      .activity_column = given.text("activity_column"),
      .time_column = given.text("time_column"),
      .limits = given.limits(),
      .keep_blank = given.flag("keep_blank"),
      .date_column = given.text("date_column"),
      .time_format = {given.choice<DateOrder>("date_order", {"detected", "dmy", "mdy", "ymd"}),
                      given.choice<DecimalMark>("decimal_mark", {"detected", "point", "comma"})},
      .classifier = given.text("classifier"),
      .lifecycle = given.text("lifecycle"),
      .on_warning = [warnings](const std::string& line) { warnings->push_back(line); }};
  const Grammar& rules = grammar.get();
  const ReadingScope reading;
  return handle_of([&] { return WarningReader{warnings, {rules, path, options}}; });
}

/// The warnings so far; a sentence, or `None` if a pipe has none yet; the exception for one that is
/// past a limit; and whether the file has ended.
py::tuple read_next(Handle<WarningReader>& reader) {
  const std::optional<Sentence> sentence = reader.use([](WarningReader& own) {
    const ReadingScope reading;
    return own.sentences.next(std::chrono::milliseconds(50));
  });
  const py::list warnings = readable_lines(std::exchange(*reader.get().warnings, {}));
  py::object found = py::none();
  if (sentence) found = record_of(*sentence);
  const py::object refusal =
      sentence && sentence->refusal ? exception_of(sentence->refusal) : py::none();
  return py::make_tuple(warnings, found, refusal, reader.get().sentences.ended());
}

}  // namespace

void bind_inputs(py::module_& module) {
  add_class<Handle<WarningReader>>(module, "SentenceReader")
      .def(py::init(&open_reader))
      .def("next", read_next);
  add_class<Lattice>(module, "Lattice").def("has_scores", &Lattice::has_scores);
  module.def("read_lattice", [](const std::string& path, const py::dict& keywords) {
    const Keywords given(keywords);
    const ReadingScope reading;
    return without_gil([&, encoding = given.text("encoding"), limits = given.limits()] {
      return Lattice::load(path, encoding, limits);
    });
  });
  module.def("lattice_from_text", [](const std::string& text) {
    const ReadingScope reading;
    return without_gil([&] { return Lattice::from_text(text); });
  });
}

}  // namespace troupe::python
