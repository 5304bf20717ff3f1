#include "apps/protocol/live_reply.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "apps/protocol/failure.hpp"
#include "troupe/render.hpp"

namespace troupe::protocol {
namespace {

/// As the members of an object, each after a comma.
std::string fields_of(const Recognition& recognition) {
  Json trees = Json::array();
  Json shares = Json::array();
  for (const auto& [tree, probability] : recognition.plans) {
    trees.push_back(tree);
    shares.push_back(probability);
  }
  return fmt::format(R"(,"probabilities":{},"plans":{},"plan_probabilities":{}{})",
                     json_text(recognition.probabilities), json_text(trees), json_text(shares),
                     recognition.normalised ? R"(,"normalised":true)" : "");
}

Json json_of(const std::vector<Refusal>& refusals, bool with_bytes) {
  Json all = Json::array();
  for (const Refusal& refusal : refusals) {
    Json& object = all.emplace_back(Json{{"rule", refusal.rule},
                                         {"rule_line", refusal.rule_line},
                                         {"restriction", refusal.restriction},
                                         {"restriction_line", refusal.restriction_line},
                                         {"from", refusal.from},
                                         {"to", refusal.to}});
    if (with_bytes) object.update({{"start", refusal.start}, {"end", refusal.end}});
  }
  return all;
}

/// The texts are strings, or else JSON themselves.
void append_trees(std::string& line, std::string_view key, const std::vector<std::string>& texts,
                  bool are_json) {
  std::size_t bytes = line.size() + 32;
  for (const std::string& text : texts) bytes += text.size() + 3;
  line.reserve(bytes);
  line += fmt::format(R"(,"{}":[)", key);
  for (const std::string& text : texts) {
    if (&text != &texts.front()) line += ',';
    are_json ? void(line += text) : detail::append_json_string(line, text);
  }
  line += ']';
}

}  // namespace

std::vector<std::string> words_and_expressions(const Completion& completion) {
  std::vector<std::string> all;
  std::ranges::set_union(completion.words, completion.expressions, std::back_inserter(all));
  return all;
}

void LiveReply::add(const Tree& tree, std::vector<std::string>& list, std::size_t& bytes,
                    std::size_t most_bytes) {
  std::string& text = list.emplace_back();
  if (ast) {
    write_ast(ast->emplace_back(tree), [&](std::string_view part) {
      check_reply_size(bytes + (text += part).size(), most_bytes);
    });
  } else {
    text = tree.str();
  }
  text.shrink_to_fit();
  bytes += text.size();
  if (drawings)
    check_reply_size(bytes += drawings->emplace_back(to_annotated_svg(tree)).size(), most_bytes);
}

void LiveReply::add_trees(const TreeRequest& request, std::size_t most_bytes) {
  const Forest forest = result->forest();
  trees.emplace();
  if (request.ast) ast.emplace();
  if (request.draw) drawings.emplace();
  if (request.weights || request.selection.best) log_weights.emplace();
  if (request.weights) total_weight = forest.total_weight();
  std::size_t bytes = 0;
  const auto take = [&](const Tree& tree) {
    add(tree, *trees, bytes, most_bytes);
    if (std::string root = tree.category(); !root.empty())
      bytes += roots.emplace_back(std::move(root)).size();
    if (log_weights) log_weights->push_back(tree.log_weight());
    if (trees->size() > 1) check_reply_size(bytes, most_bytes);
  };
  if (request.index) {
    if (const auto tree = forest.tree_at(*request.index, request.selection.best)) take(*tree);
    return;
  }
  // All trees may be asked for, but only so many fit in a reply.
  TreeCursor cursor = forest.list(request.selection);
  while (const std::optional<Tree> tree = cursor.next()) take(*tree);
  if (request.selection.best) log_weights = cursor.log_weights();
}

void LiveReply::add_pieces(const TreeRequest& request, std::size_t most_bytes) {
  pieces.emplace();
  if (request.ast) ast.emplace();
  if (request.draw) drawings.emplace();
  std::size_t bytes = 0;
  for (const Tree& piece : result->pieces()) add(piece, *pieces, bytes, most_bytes);
}

std::vector<std::string> LiveReply::next_labels() const {
  if (!result->completion()) return {};
  std::vector<std::string> labels = result->next_labels();
  return labels == result->next() ? std::vector<std::string>() : std::move(labels);
}

std::string LiveReply::json() const {
  if (!error.empty()) {
    Json object{{"error", error}};
    if (!tag.is_null() && tag != Json("")) object["tag"] = tag;
    return json_text(object);
  }
  const Work work = result->work();
  const std::optional<Deviations>& deviations = result->deviations();
  std::string line = fmt::format(
      R"({{"tag":{},"length":{},"status":"{}","count":"{}","next":{},"messages":{},"anti_messages":{},"rejected":{})",
      json_text(tag), result->length(), to_string(result->status()), result->forest().count(),
      deviations ? json_text(deviations->next) : next_as_json(*result), work.messages,
      work.anti_messages, work.rejected);
  const auto append = [&](std::string_view key, const Json& value) {
    line += fmt::format(R"(,"{}":)", key);
    detail::append_json(line, value);
  };
  if (is_of_text) line += R"(,"errors":)" + errors_as_json(*result, {.reword = with_flags});
  if (const std::optional<Completion>& completion = result->completion()) {
    append("completions", words_and_expressions(*completion));
    append("replace_from", completion->replace_from);
    append("symbols", completion->symbols);
    if (!completion->expressions.empty()) append("expressions", completion->expressions);
    if (!completion->begun_expressions.empty())
      append("begun_expressions", completion->begun_expressions);
    if (const auto labels = next_labels(); !labels.empty()) append("next_labels", labels);
  }
  if (const auto& path = result->path()) line += R"(,"path":)" + path_as_json(*path);
  if (const auto goals = result->goals())
    append("goals", {{"may", goals->possible}, {"must", goals->certain}});
  if (const auto& recognition = result->recognition()) line += fields_of(*recognition);
  if (deviations)
    line +=
        fmt::format(R"(,"cost":{},"moves":{})", deviations->cost, moves_as_json(deviations->moves));
  if (const auto& refusals = result->refusals()) append("refusals", json_of(*refusals, is_of_text));
  if (trees) append_trees(line, "trees", *trees, ast.has_value());
  if (drawings) append_trees(line, "drawings", *drawings, false);
  if (!roots.empty()) append("roots", roots);
  if (log_weights) append("log_weights", *log_weights);
  if (total_weight) append("log_total_weight", total_weight->log);
  if (pieces) append_trees(line, "pieces", *pieces, ast.has_value());
  if (const auto& incomplete = result->incomplete_trees()) append("incomplete", *incomplete);
  Json trace;
  for (const auto& [from, to, anti, wave, kind] : result->trace())
    trace.push_back({{"from", from}, {"to", to}, {"anti", anti}, {"wave", wave}, {"kind", kind}});
  if (!trace.empty()) append("trace", trace);
  line += '}';
  return line;
}

}  // namespace troupe::protocol
