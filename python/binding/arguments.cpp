#include "python/binding/arguments.hpp"

#include <algorithm>
#include <cmath>

#include "python/binding/handle.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

[[noreturn]] void refuse_type(py::handle given, std::string_view what, std::string_view wanted) {
  throw py::type_error(std::string(what).append(" must be ").append(wanted).append(", not ") +
                       Py_TYPE(given.ptr())->tp_name);
}

std::string option_named(const char* key) { return std::string("the option ") + key; }

Filter filter_of(py::handle function) {
  return [callback = std::make_shared<const Callback>(function)](const Derivation& made) {
    std::optional<Value> verdict;
    callback->call([&] { return arguments_of(made); },
                   [&](py::handle result) { verdict = verdict_of(result); });
    return verdict;
  };
}

ClusterOptions cluster_of(const Keywords& given) {
  ClusterOptions cluster{
      .nodes = given.texts("nodes"),
      .split = given.choice<Split>("split", {"sentences", "agents", "positions"}),
      .random_partition = given.choice<bool>("partition", {"least-cut", "random"}),
      .credentials = given.credentials(),
      .start_wait = given.seconds("node_wait"),
      .loss_wait = given.seconds("node_wait")};
  if (cluster.nodes.empty()) return cluster;
  cluster.on_warning =
      [callback = std::make_shared<const Callback>(given["on_warning"])](const std::string& line) {
        try {
          callback->call([&] { return py::make_tuple(readable(line)); });
        } catch (const std::exception&) {
          // Python is exiting, or its logging is broken. The parser goes on either way.
        }
      };
  return cluster;
}

}  // namespace

std::string text_of(py::handle given, std::string_view what) {
  if (PyBytes_Check(given.ptr())) return given.cast<std::string>();
  if (!PyUnicode_Check(given.ptr())) refuse_type(given, what, "a str");
  Py_ssize_t size = 0;
  const char* const bytes = PyUnicode_AsUTF8AndSize(given.ptr(), &size);
  if (bytes == nullptr) throw py::error_already_set();
  return {bytes, static_cast<std::size_t>(size)};
}

std::vector<std::string> words_of(py::handle given) {
  std::vector<std::string> words;
  words.reserve(py::len(given));
  for (const py::handle word : given) words.push_back(text_of(word, "a word"));
  return words;
}

py::object Keywords::operator[](const char* key) const {
  PyObject* const found = given_.empty() ? nullptr : PyDict_GetItemString(given_.ptr(), key);
  return py::reinterpret_borrow<py::object>(found == nullptr ? Py_None : found);
}

std::size_t Keywords::count(const char* key) const {
  const py::object given = (*this)[key];
  if (given.is_none()) return 0;
  if (PyIndex_Check(given.ptr()) == 0) refuse_type(given, option_named(key), "an int");
  const std::size_t number = PyLong_AsSize_t(py::int_(given).ptr());
  if (PyErr_Occurred() == nullptr) return number;
  PyErr_Clear();
  throw Error(option_named(key) + " must be from 0 to 2**64 - 1");
}

double Keywords::seconds(const char* key) const {
  const py::object given = (*this)[key];
  if (given.is_none()) return 0;
  if (PyNumber_Check(given.ptr()) == 0) refuse_type(given, option_named(key), "a number");
  const double number = py::float_(given);
  if (std::isfinite(number) && number >= 0) return number;
  throw Error(option_named(key) + " must be a finite number of seconds that is not negative");
}

std::string Keywords::text(const char* key) const {
  const py::object given = (*this)[key];
  return given.is_none() ? std::string() : text_of(given, option_named(key));
}

std::vector<std::string> Keywords::texts(const char* key) const {
  const py::object given = (*this)[key];
  std::vector<std::string> all;
  if (given.is_none()) return all;
  for (const py::handle each : given) all.push_back(text_of(each, "each of " + option_named(key)));
  return all;
}

std::size_t Keywords::index_among(const char* key, std::span<const std::string_view> names) const {
  if ((*this)[key].is_none()) return 0;
  const auto found = std::ranges::find(names, text(key));
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  std::string message = option_named(key) + " takes ";
  for (const std::string_view name : names) message.append("'").append(name) += "', ";
  throw Error(message + "and not " + std::string(py::repr((*this)[key])));
}

const char* Keywords::nonzero(const char* key) const {
  if (const py::object given = (*this)[key]; given.is_none() || !given.equal(py::int_(0)))
    return key;
  throw Error(option_named(key) + " must be above 0, or None for no limit");
}

Limits Keywords::limits() const {
  return {seconds(nonzero("timeout")), count(nonzero("max_memory")), exit_token()};
}

Tokens Keywords::tokens() const {
  if ((*this)["tokens"].is_none()) return Tokens::declared;
  return choice<Tokens>("tokens", {"words", "chars", "lex", "all"});
}

std::optional<Runtime> Keywords::runtime() const {
  const py::object given = (*this)["runtime"];
  if (given.is_none()) return std::nullopt;
  return given.cast<const Handle<Runtime>&>().get();
}

Options Keywords::parser_options() const {
  return {.placement = choice<Placement>("placement", {"occurrence", "packed"}),
          .prune = prune(),
          .threads = count("threads"),
          .engine = text("engine"),
          .timeout = limits().timeout,
          .max_memory = limits().max_memory,
          .record_steps = flag("record_steps"),
          .max_words = count(nonzero("max_words")),
          .runtime = runtime(),
          .cluster = cluster_of(*this),
          .stop = exit_token()};
}

Semantics Keywords::semantics() const {
  if (const py::object file = (*this)["restrictions"]; !file.is_none())
    return file.cast<const Restrictions&>().semantics;
  const py::object function = (*this)["filter"];
  if (function.is_none()) return {};
  Semantics semantics{{}, texts("filter_symbols"), flag("foresees")};
  semantics.filter = filter_of(function);
  return semantics;
}

Sentence sentence_of(py::handle given, Tokens tokens) {
  if (PyList_Check(given.ptr())) return {.words = words_of(given)};
  if (!PyDict_Check(given.ptr())) return {.text = text_of(given, "a text"), .tokens = tokens};
  const Keywords fields(py::reinterpret_borrow<py::dict>(given));
  Sentence sentence{.text = fields.text("text"),
                    .tokens = fields["tokens"].is_none() ? tokens : fields.tokens(),
                    .words = fields.texts("words"),
                    .source = fields.text("source"),
                    .line = fields.count("line"),
                    .show_column = fields.flag("show_column"),
                    .normalised = !fields["typed"].is_none(),
                    .typed = fields.text("typed")};
  if (!fields["case"].is_none()) sentence.case_name = fields.text("case");
  for (const py::handle line : fields["event_lines"])
    sentence.event_lines.push_back(line.cast<std::size_t>());
  if (sentence.case_name || !sentence.event_lines.empty())
    sentence.event_lines.resize(sentence.words.size(), sentence.line);
  return sentence;
}

SessionEdit edit_of(const py::tuple& given) {
  return {static_cast<SessionEdit::Kind>(given[0].cast<int>()), text_of(given[1], "a word"),
          given[2].cast<std::size_t>(), given[3].cast<std::size_t>()};
}

}  // namespace troupe::python
