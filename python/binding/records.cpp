#include "python/binding/records.hpp"

#include <array>

#include "python/binding/arguments.hpp"

namespace troupe::python {
namespace {

/// Begins a string that holds a pickle. No UTF-8 has this byte.
constexpr char pickle_mark = '\xFF';

/// Names and values by turns. It compiles much faster than pybind11's keyword arguments.
void add_fields(py::dict& /*record*/) {}
template <class Field, class... Others>
void add_fields(py::dict& record, const char* name, const Field& field, const Others&... others) {
  if constexpr (std::is_base_of_v<py::handle, Field>) {
    record[name] = field;
  } else {
    record[name] = py::cast(field);
  }
  add_fields(record, others...);
}

py::dict record(const auto&... fields) {
  py::dict made;
  add_fields(made, fields...);
  return made;
}

py::tuple span_of(const auto& item) { return py::make_tuple(item.from, item.to); }

py::list pairs_of(const std::vector<Move>& moves) {
  py::list pairs;
  for (const auto& [log, model] : moves) pairs.append(py::make_tuple(log, model));
  return pairs;
}

const char* name_of(Tokens way) {
  constexpr std::array<const char*, 5> names{"words", "chars", "lex", "all", nullptr};
  return names.at(static_cast<std::size_t>(way));
}

template <class Kind>
bool is(const Error& error) {
  return dynamic_cast<const Kind*>(&error) != nullptr;
}

const char* class_of(const Error& error) {
  if (is<TimeoutError>(error)) return "TimeoutError";
  if (is<MemoryError>(error)) return "MemoryError";
  if (is<LengthError>(error)) return "LengthError";
  if (is<ClusterError>(error)) return "ClusterError";
  if (is<LimitError>(error)) return "LimitError";
  if (is<CancelledError>(error)) return "CancelledError";
  return is<ForkError>(error) ? "ForkError" : "InputError";
}

}  // namespace

py::str readable(std::string_view text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

// NOLINTNEXTLINE(misc-no-recursion): the library nests a filter's exception once
py::object exception_of(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const PythonError& error) {
    return py::reinterpret_borrow<py::object>(error.exception());
  } catch (const Error& error) {
    if (const auto* const outer = dynamic_cast<const std::nested_exception*>(&error)) {
      if (py::object cause = exception_of(outer->nested_ptr())) return cause;
    }
    return py::module_::import("troupe._errors").attr(class_of(error))(readable(error.what()));
  } catch (...) {
    return {};
  }
}

py::str typed_text(const Sentence& sentence) {
  if (sentence.words.empty())
    return readable(sentence.typed.empty() ? sentence.text : sentence.typed);
  std::string text;
  for (const std::string& word : sentence.words) text.append(word) += ' ';
  text.pop_back();
  return readable(text);
}

py::object object_of(const Value& value) {
  const auto* const text = std::get_if<std::string>(&value);
  if (text == nullptr || !text->starts_with(pickle_mark)) return py::cast(value);
  return py::bytes(text->substr(1));
}

std::optional<Value> verdict_of(py::handle result) {
  if (result.is_none()) return std::nullopt;
  if (PyBool_Check(result.ptr())) return Value();
  if (PyLong_Check(result.ptr())) return result.cast<std::int64_t>();
  if (PyFloat_Check(result.ptr())) return result.cast<double>();
  const std::string text = text_of(result, "a filter's value");
  return PyBytes_Check(result.ptr()) ? pickle_mark + text : text;
}

py::tuple arguments_of(const Derivation& made) {
  py::list children;
  for (const auto& [symbol, is_word, value, missing, incomplete] : made.children)
    children.append(py::make_tuple(symbol, is_word, object_of(value), missing, incomplete));
  return py::make_tuple(made.symbol, made.rule, made.rule_index, span_of(made), children, made.head,
                        made.incomplete);
}

py::dict record_of(const GrammarSummary& summary) {
  constexpr std::array kinds{"cfg", "shuffle", "lcfrs", "features"};
  return record("file", readable(summary.file), "kind",
                kinds.at(static_cast<std::size_t>(summary.kind)), "start", summary.start, "rules",
                summary.rules, "nonterminals", summary.nonterminals, "words", summary.words,
                "tokens", name_of(summary.tokens), "has_weights", summary.has_weights);
}

py::dict record_of(const GrammarFinding& finding) {
  return record("kind", finding.kind, "symbol", finding.symbol, "line", finding.line, "warning",
                finding.warning, "message", finding.message);
}

py::dict record_of(const Sentence& sentence) {
  py::dict made =
      record("text", sentence.text, "words", sentence.words, "source", readable(sentence.source),
             "line", sentence.line, "case", sentence.case_name, "event_lines", sentence.event_lines,
             "tokens", name_of(sentence.tokens), "show_column", sentence.show_column);
  if (!sentence.typed.empty()) made["typed"] = readable(sentence.typed);
  return made;
}

py::dict record_of(const ParseError& error) {
  py::object clash = py::none();
  if (const auto& own = error.clash) {
    clash = record("rule", own->rule, "line", own->line, "span", span_of(*own), "feature",
                   own->feature, "wanted", own->wanted, "found", own->found);
  }
  return record("message", readable(error.message), "report", readable(error.report()), "at",
                error.at, "word", error.word, "unknown", error.unknown, "nearest", error.nearest,
                "expected", error.expected, "may_end", error.may_end, "also_unknown",
                error.also_unknown, "source", readable(error.source), "line", error.line, "column",
                error.column, "start", error.start, "end", error.end, "clash", clash);
}

py::dict record_of(const Tag& tag) {
  return record("text", tag.text, "span", span_of(tag), "start", tag.start, "end", tag.end);
}

py::dict record_of(const Work& work) {
  return record("messages", work.messages, "anti_messages", work.anti_messages, "rejected",
                work.rejected);
}

py::dict record_of(const Alignment& alignment) {
  return record("cost", alignment.cost, "fitness", alignment.fitness, "moves",
                pairs_of(alignment.moves));
}

py::dict record_of(const LogSummary& summary) {
  py::dict activities;
  for (const auto& [name, own] : summary.activities())
    activities[py::str(name)] = py::make_tuple(own.matched, own.skipped, own.inserted);
  return record("cases", summary.cases(), "fitting_cases", summary.fitting_cases(), "cost",
                summary.cost(), "fitness", summary.fitness(), "mean_fitness",
                summary.mean_fitness(), "activities", activities);
}

py::dict record_of(const State& state) {
  return record("status", to_string(state.status), "length", state.length, "count", state.count,
                "next", state.next, "possible_goals", state.possible_goals, "certain_goals",
                state.certain_goals, "work",
                record_of(Work{state.messages, state.anti_messages, state.rejected}));
}

py::dict record_of(const Completion& completion) {
  return record("words", completion.words, "expressions", completion.expressions, "replace_from",
                completion.replace_from, "symbols", completion.symbols, "begun_expressions",
                completion.begun_expressions);
}

py::dict record_of(const PathNode& node) {
  return record("label", node.label, "is_word", node.is_word, "is_error", node.is_error, "span",
                span_of(node), "start", node.start, "end", node.end, "line", node.line, "column",
                node.column, "features", node.features);
}

py::dict record_of(const Recognition& recognition) {
  py::list plans;
  for (const auto& [tree, probability] : recognition.plans)
    plans.append(py::make_tuple(tree, probability));
  return record("probabilities", recognition.probabilities, "plans", plans, "normalised",
                recognition.normalised);
}

py::dict record_of(const Deviations& deviations) {
  return record("cost", deviations.cost, "moves", pairs_of(deviations.moves), "next",
                deviations.next);
}

py::dict record_of(const Refusal& refusal) {
  return record("rule", refusal.rule, "rule_line", refusal.rule_line, "span", span_of(refusal),
                "start", refusal.start, "end", refusal.end, "restriction", refusal.restriction,
                "restriction_line", refusal.restriction_line);
}

py::dict record_of(const NodeUsage& node) {
  return record("address", node.address, "ready", node.ready, "lost", node.lost, "losses",
                node.losses, "sentences", node.sentences);
}

py::dict record_of(const Timing& timing) {
  py::dict made =
      record("count", timing.count, "length", timing.length, "first_tree_time", timing.first_tree,
             "last_tree_time", timing.last_tree, "tree_times", timing.tree_times,
             "first_tree_height", timing.first_tree_height, "finish_time", timing.finish, "work",
             timing.work, "critical_path", timing.critical_path, "speed_up", timing.speed_up());
  add_fields(made, "events_committed", timing.messages, "cancellations", timing.cancellations,
             "events_rolled_back", timing.events_rolled_back, "anti_messages", timing.anti_messages,
             "error", py::none());
  add_fields(made, "queue_wait", timing.queue_wait, "link_wait", timing.link_wait,
             "remote_messages", timing.remote_messages, "hops", timing.hops, "critical_steps",
             records_of(timing.critical_steps));
  if (timing.error) made["error"] = record_of(*timing.error);
  return made;
}

py::dict record_of(const CriticalStep& step) {
  return record("rule", step.label, "line", step.line, "span", span_of(step), "start", step.start,
                "end", step.end);
}

py::dict record_of(const ProcessorLoad& load) {
  return record("processor", load.processor, "handlings", load.handlings, "work", load.work,
                "queue_wait", load.queue_wait, "link_wait", load.link_wait, "remote_messages",
                load.remote_messages, "hops", load.hops);
}

py::dict record_of(const SweepRow& row) {
  py::dict made = record("processors", row.processors, "parsed", row.parsed, "total_finish_time",
                         row.total_finish_time, "total_work", row.total_work, "remote_messages",
                         row.remote_messages, "hops", row.hops, "queue_wait", row.queue_wait,
                         "link_wait", row.link_wait, "most_shards", row.most_shards);
  add_fields(made, "speed_up", row.speed_up(), "sequential_time", row.sequential_time,
             "absolute_speed_up", row.absolute_speed_up(), "efficiency", row.efficiency(),
             "failure", readable(row.failure));
  return made;
}

py::dict record_of(const Round::Load& load) {
  return record("number", load.agent.number, "agent", load.agent.label, "role", load.agent.role,
                "rule", load.agent.rule, "line", load.agent.line, "messages", load.messages, "work",
                load.work);
}

py::list readable_lines(const std::vector<std::string>& lines) {
  py::list all;
  for (const std::string& line : lines) all.append(readable(line));
  return all;
}

}  // namespace troupe::python
