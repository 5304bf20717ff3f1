// A public `Result` as JSON. docs/commands.md lists the keys.

#include "base/text/json.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

using detail::Json;
using detail::ParsedInput;

/// The fields that say what was parsed.
Json subject_of(const detail::ResultData& data) {
  const ParsedInput& input = *data.input;
  Json object = Json::object();
  object.get_ref<Json::object_t&>().reserve(12);  // growing would copy the values
  if (input.kind == ParsedInput::Kind::patterns) {
    object["patterns"] = data.patterns;
    object["fills"] = data.fills;
    return object;
  }
  object["file"] = input.sentence.source;
  if (input.is_graph()) return object;
  object["line"] = input.sentence.line;
  if (input.sentence.case_name) object["case"] = *input.sentence.case_name;
  object["words"] = data.words();
  return object;
}

Json fields_of(const ParseError& error, const Sentence& sentence, const JsonOptions& options) {
  Json object{{"at", error.at},
              {"word", error.word ? Json(*error.word) : Json()},
              {"unknown", error.unknown},
              {"expected", nullptr},
              {"message", options.reword ? options.reword(error.message) : error.message}};
  object["expected"] = error.expected;
  if (!error.also_unknown.empty()) object["also_unknown"] = error.also_unknown;
  if (error.nearest) object["nearest"] = *error.nearest;
  if (sentence.show_column || sentence.case_name) object["line"] = error.line;
  if (error.column > 0) object["column"] = error.column;
  if (const auto& clash = error.clash) {
    object["clash"] = {{"rule", clash->rule},       {"line", clash->line},
                       {"from", clash->from},       {"to", clash->to},
                       {"feature", clash->feature}, {"wanted", clash->wanted},
                       {"found", clash->found}};
  }
  return object;
}

Json all_errors(const Result& result, const JsonOptions& options) {
  Json all = Json::array();
  for (const ParseError& error : result.errors()) {
    detail::check_budget();
    Json& object = all.emplace_back(fields_of(error, result.sentence(), options));
    object["line"] = error.line;
    object["start"] = error.start;
    object["end"] = error.end;
  }
  return all;
}

Json fields_of(const std::vector<Tag>& tags, bool with_bytes) {
  Json all = Json::array();
  for (const auto& [text, from, to, start, end] : tags) {
    all.push_back({{"tag", text}, {"from", from}, {"to", to}});
    if (with_bytes) all.back().update({{"start", start}, {"end", end}});
  }
  return all;
}

void add_recovery(Json& object, const Recovery& recovery) {
  if (recovery.pieces) {
    Json& pieces = object["pieces"] = Json::array();
    for (const Tree& piece : *recovery.pieces) pieces.push_back(piece.str());
  }
  if (recovery.max_edits > 0) object["repair"] = nullptr;
  if (const auto& repair = recovery.repair) {
    object["repair"] = {{"edits", repair->edits},
                        {"words", repair->words},
                        {"marked", repair->marked},
                        {"tree", repair->tree.str()}};
  }
}

void write_alignment(const Result& result, const Sink& sink) {
  const Alignment alignment = result.alignment();
  Json object = subject_of(detail::Access::data(result));
  object.erase("words");
  object.emplace("case", std::to_string(result.sentence().line));
  object["cost"] = alignment.cost;
  object["fitness"] = alignment.fitness;
  std::string text = detail::json_text(object);
  text.pop_back();
  sink(text + R"(,"moves":)" + moves_as_json(alignment.moves) + "}\n");
}

}  // namespace

std::string moves_as_json(const std::vector<Move>& moves) {
  std::string text = "[";
  for (const auto& [log, model] : moves) {
    text += text.size() == 1 ? "[" : ",[";
    detail::append_json(text, log ? Json(*log) : Json());
    detail::append_json(text += ',', model ? Json(*model) : Json());
    text += ']';
  }
  return text + ']';
}

void write_json(const Result& result, const Sink& sink, const JsonOptions& options) {
  const detail::ResultData& data = detail::Access::data(result);
  if (data.query.scope == Query::Scope::alignment) return write_alignment(result, sink);
  const Forest forest = result.forest();
  // The time is left to the calls below, since the sink may wait for its reader.
  detail::Budget::Limits untimed = data.input->limits();
  untimed.seconds = 0;
  const detail::ScopedBudget budget(untimed);
  Json object = subject_of(data);
  object["status"] = to_string(result.status());
  object["count"] = forest.count();
  const bool has_features = data.input->language().grammar.features() != nullptr;
  if (result.status() == Status::incomplete) object["next"] = result.next();
  if (!data.input->is_graph() && (result.status() == Status::dead ||
                                  (has_features && result.error() && result.error()->clash)))
    object["error"] = fields_of(*result.error(), result.sentence(), options);
  if (data.query.recover) object["errors"] = all_errors(result, options);
  const WeightSum total = forest.total_weight();
  object["log_total_weight"] = total.log;
  if (total.diverges) object["diverges"] = *total.diverges;
  if (options.recovery != nullptr) add_recovery(object, *options.recovery);

  // The trees go out one by one, since there may be no end to them.
  TreeCursor trees = forest.list(options.trees);
  std::string text = detail::json_text(object);
  text.pop_back();
  sink(text += R"(,"trees":[)");
  const bool tagged = data.input->language().grammar.has_tags();
  Json tags = Json::array();
  Json roots = Json::array();
  for (std::size_t commas = 0; const std::optional<Tree> tree = trees.next(); commas = 1) {
    text.assign(commas, ',');
    if (!options.ast) detail::append_json(text, tree->str());
    sink(text);
    if (options.ast) write_ast(*tree, sink);
    if (tagged) tags.push_back(fields_of(tree->tags(true), data.input->has_text()));
    if (has_features) roots.push_back(tree->category());
  }
  text = "]";
  if (options.trees.best) text += R"(,"log_weights":)" + detail::json_text(trees.log_weights());
  if (has_features) text += R"(,"roots":)" + detail::json_text(roots);
  if (tagged) text += R"(,"tags":)" + detail::json_text(tags);
  sink(text + "}\n");
}

std::string errors_as_json(const Result& result, const JsonOptions& options) {
  return detail::json_text(all_errors(result, options));
}

std::string path_as_json(const std::vector<PathNode>& path) {
  Json all = Json::array();
  for (const PathNode& node : path) {
    all.push_back({{node.is_word ? "text" : "label", node.label},
                   {"from", node.from},
                   {"to", node.to},
                   {"start", node.start},
                   {"end", node.end},
                   {"line", node.line},
                   {"column", node.column}});
    if (!node.features.empty()) all.back()["features"] = Json::parse(node.features);
  }
  return detail::json_text(all);
}

std::string next_as_json(const Result& result) {
  if (result.status() == Status::dead) return "[]";
  const detail::ResultData& data = detail::Access::data(result);
  const detail::LoadedGrammar& loaded = *data.input->grammar;
  return loaded.word_writer.get([&] { return detail::WordArrayWriter(loaded.language->grammar); })
      .write(data.found.viable_prefix.next);
}

}  // namespace troupe
