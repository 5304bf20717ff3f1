#include "apps/service/protobuf_codec.hpp"

#include <google/protobuf/stubs/logging.h>
#include <troupe.pb.h>

#include "apps/protocol/failure.hpp"
#include "apps/service/policy.hpp"
#include "troupe/error.hpp"

namespace troupe::service {

using protocol::Json;

namespace {

template <class Message>
Message decode(const std::string& bytes) {
  const google::protobuf::LogSilencer silencer;
  Message message;
  if (!message.ParseFromString(bytes)) throw Error("the bytes are not a " + message.GetTypeName());
  return message;
}

template <class List>
void copy_list(const std::vector<std::string>& words, List* list) {
  list->Assign(words.begin(), words.end());
}

void copy_error(const ParseError& error, const Sentence& sentence,
                v1::ParseResult::Error& message) {
  message.set_at(error.at);
  if (error.word) message.set_word(*error.word);
  message.set_unknown(error.unknown);
  copy_list(error.expected, message.mutable_expected());
  copy_list(error.also_unknown, message.mutable_also_unknown());
  message.set_message(protocol::with_flags(error.message));
  if (error.nearest) message.set_nearest(*error.nearest);
  if (sentence.show_column) message.set_line(error.line);
  if (error.column > 0) message.set_column(error.column);
  if (!error.clash) return;
  v1::ParseResult::Clash& clash = *message.mutable_clash();
  clash.set_rule(error.clash->rule);
  clash.set_line(error.clash->line);
  clash.set_from(error.clash->from);
  clash.set_to(error.clash->to);
  clash.set_feature(error.clash->feature);
  clash.set_wanted(error.clash->wanted);
  clash.set_found(error.clash->found);
}

/// Here and below, `bytes` counts what the reply takes in memory.
void copy_errors(const Result& result, auto& message, std::size_t& bytes, std::size_t most) {
  for (const ParseError& error : result.errors()) {
    v1::ParseResult::Error& copy = *message.add_errors();
    copy_error(error, result.sentence(), copy);
    copy.set_start(error.start);
    copy.set_end(error.end);
    protocol::check_reply_size(bytes += copy.ByteSizeLong(), most);
  }
}

void copy_node(const PathNode& from, v1::ParseResult::Node& node) {
  from.is_word ? node.set_text(from.label) : node.set_label(from.label);
  node.set_from(from.from);
  node.set_to(from.to);
  node.set_start(from.start);
  node.set_end(from.end);
  node.set_line(from.line);
  node.set_column(from.column);
  if (!from.features.empty()) node.set_features(from.features);
}

void copy_tags(const std::vector<Tag>& tags, auto& message) {
  for (const Tag& tag : tags) {
    v1::ParseResult::Tag& copy = *message.add_tags();
    copy.set_tag(tag.text);
    copy.set_from(tag.from);
    copy.set_to(tag.to);
    copy.set_start(tag.start);
    copy.set_end(tag.end);
  }
}

void copy_tree(const Tree& root, v1::ParseResult::Tree& message, std::size_t& bytes,
               std::size_t most) {
  for (std::vector<Tree> todo{root}; !todo.empty();) {
    const Tree tree = std::move(todo.back());
    todo.pop_back();
    v1::ParseResult::Node& node = *message.add_nodes();
    copy_node({tree.is_word() && !tree.is_missing() ? std::string(tree.text()) : tree.label(),
               tree.is_word(), tree.is_error(), tree.from(), tree.to(), tree.start(), tree.end(),
               tree.line(), tree.column(), tree.features()},
              node);
    node.set_missing(tree.is_missing());
    copy_tags(tree.tags(), node);
    const std::vector<Tree> children = tree.children();
    node.set_children(children.size());
    todo.insert(todo.end(), children.rbegin(), children.rend());
    protocol::check_reply_size(bytes += sizeof node + node.ByteSizeLong(), most);
  }
}

void copy_moves(const std::vector<Move>& moves, auto& message) {
  for (const auto& [log, model] : moves) {
    v1::ParseResult::Move& copy = *message.add_moves();
    if (log) copy.set_log(*log);
    if (model) copy.set_model(*model);
  }
}

void copy_refusals(const std::vector<Refusal>& refusals, v1::LiveReply& message) {
  for (const Refusal& refusal : refusals) {
    v1::LiveReply::Refusal& sent = *message.add_refusals();
    sent.set_rule(refusal.rule);
    sent.set_rule_line(refusal.rule_line);
    sent.set_restriction(refusal.restriction);
    sent.set_restriction_line(refusal.restriction_line);
    sent.set_from(refusal.from);
    sent.set_to(refusal.to);
    sent.set_start(refusal.start);
    sent.set_end(refusal.end);
  }
}

void copy_plans(const Result& result, v1::LiveReply& message) {
  if (const std::optional<Deviations>& deviations = result.deviations()) {
    message.set_cost(deviations->cost);
    copy_moves(deviations->moves, message);
    copy_list(deviations->next, message.mutable_next());
  }
  const std::optional<Recognition>& recognition = result.recognition();
  if (!recognition) return;
  for (const auto& [goal, probability] : recognition->probabilities)
    (*message.mutable_probabilities())[goal] = probability;
  for (const auto& [tree, probability] : recognition->plans) {
    message.add_plans(tree);
    message.add_plan_probabilities(probability);
  }
  message.set_normalised(recognition->normalised);
}

}  // namespace

Json parse_request_from(const std::string& bytes) {
  const auto message = decode<v1::ParseRequest>(bytes);
  Json request = Json::object();
  if (message.has_text()) request["text"] = message.text();
  if (message.has_engine()) request["engine"] = message.engine();
  if (message.has_max_trees()) request["max_trees"] = message.max_trees();
  if (message.has_best()) request["best"] = message.best();
  if (message.has_tokens()) request["tokens"] = message.tokens();
  if (message.has_format()) request["format"] = message.format();
  request["recover"] = message.recover();
  request["align"] = message.align();
  if (message.has_start()) request["start"] = message.start();
  if (!message.words().empty()) request["words"] = message.words();
  for (const v1::ParseRequest::Sentence& own : message.batch()) {
    if (own.has_text() && !own.words().empty())
      throw Error(R"(a sentence of a batch has "text" or "words", not both)");
    request["batch"].push_back(own.words().empty() ? Json(own.text()) : Json(own.words()));
  }
  return request;
}

Json live_request_from(const std::string& bytes) {
  const auto message = decode<v1::LiveRequest>(bytes);
  Json request{{"op", message.op()}, {"tag", message.tag()}};
  if (message.has_word()) request["word"] = message.word();
  if (message.has_at()) request["at"] = message.at();
  if (message.has_max()) request["max"] = message.max();
  if (message.has_best()) request["best"] = message.best();
  if (message.has_start()) request["start"] = message.start();
  if (message.has_end()) request["end"] = message.end();
  if (message.has_text()) request["text"] = message.text();
  if (message.has_format()) request["format"] = message.format();
  if (!message.of().empty()) request["of"] = message.of();
  if (message.has_index()) request["index"] = message.index();
  if (message.draw()) request["draw"] = true;
  if (message.weights()) request["weights"] = true;
  return request;
}

std::string parse_result_of(const Result& result, const ReplyOptions& options) {
  const Forest forest = result.forest();
  v1::ParseResult message;
  message.set_file(result.sentence().source);
  message.set_line(result.sentence().line);
  copy_list(result.words(), message.mutable_words());
  message.set_status(std::string(to_string(result.status())));
  message.set_count(forest.count());
  copy_list(result.next(), message.mutable_next());
  if (result.status() == Status::dead || (result.error() && result.error()->clash))
    copy_error(*result.error(), result.sentence(), *message.mutable_error());
  const WeightSum total = forest.total_weight();
  if (std::isfinite(total.log)) message.set_log_total_weight(total.log);
  if (total.diverges) message.set_diverges(*total.diverges);

  std::size_t bytes = 0;
  if (options.all_errors) copy_errors(result, message, bytes, options.most_bytes);
  TreeCursor cursor = forest.list(options.trees);
  while (const std::optional<Tree> tree = cursor.next()) {
    if (options.ast) copy_tree(*tree, *message.add_ast(), bytes, options.most_bytes);
    if (!options.ast) bytes += (*message.add_trees() = tree->str()).size();
    if (std::string root = tree->category(); !root.empty())
      bytes += (*message.add_roots() = std::move(root)).size();
    copy_tags(tree->tags(true), *message.add_tags());
    protocol::check_reply_size(bytes, options.most_bytes);
  }
  if (std::ranges::all_of(message.tags(), [](const auto& own) { return own.tags().empty(); }))
    message.clear_tags();
  message.mutable_log_weights()->Assign(cursor.log_weights().begin(), cursor.log_weights().end());
  return message.SerializeAsString();
}

std::string alignment_of(const Result& result) {
  const Alignment alignment = result.alignment();
  v1::ParseResult message;
  message.set_file(result.sentence().source);
  message.set_line(result.sentence().line);
  message.set_cost(alignment.cost);
  message.set_fitness(alignment.fitness);
  copy_moves(alignment.moves, message);
  return message.SerializeAsString();
}

std::string parse_failure_of(const std::string& cause) {
  v1::ParseResult message;
  message.set_failure(cause);
  return message.SerializeAsString();
}

// Messages that are written one after the other merge, and so their lists are joined.
std::string batch_part_of(const std::string& result) {
  v1::ParseResults message;
  message.add_results()->ParseFromString(result);
  return message.SerializeAsString();
}

std::string live_reply_of(const protocol::LiveReply& reply) {
  v1::LiveReply message;
  if (reply.tag.is_string()) message.set_tag(reply.tag.get<std::string>());
  if (!reply.error.empty()) {
    message.set_error(reply.error);
    return message.SerializeAsString();
  }
  const Result& result = *reply.result;
  message.set_length(result.length());
  message.set_status(std::string(to_string(result.status())));
  message.set_count(result.forest().count());
  copy_list(result.next(), message.mutable_next());
  message.set_messages(result.work().messages);
  message.set_anti_messages(result.work().anti_messages);
  message.set_rejected(result.work().rejected);
  std::size_t bytes = 0;  // the reply is within its limit already
  if (reply.is_of_text) copy_errors(result, message, bytes, SIZE_MAX);
  if (const std::optional<Completion>& completion = result.completion()) {
    copy_list(protocol::words_and_expressions(*completion), message.mutable_completions());
    message.set_replace_from(completion->replace_from);
    copy_list(completion->symbols, message.mutable_symbols());
    copy_list(completion->expressions, message.mutable_expressions());
    copy_list(completion->begun_expressions, message.mutable_begun_expressions());
    copy_list(reply.next_labels(), message.mutable_next_labels());
  }
  if (const auto& path = result.path()) {
    for (const PathNode& node : *path) copy_node(node, *message.add_path());
  }
  if (reply.ast) {
    for (const Tree& tree : *reply.ast) copy_tree(tree, *message.add_ast(), bytes, SIZE_MAX);
  } else if (reply.trees) {
    copy_list(*reply.trees, message.mutable_trees());
  }
  copy_list(reply.roots, message.mutable_roots());
  if (reply.log_weights)
    message.mutable_log_weights()->Assign(reply.log_weights->begin(), reply.log_weights->end());
  if (reply.total_weight && std::isfinite(reply.total_weight->log))
    message.set_log_total_weight(reply.total_weight->log);
  if (reply.drawings) copy_list(*reply.drawings, message.mutable_drawings());
  if (result.refusals()) copy_refusals(*result.refusals(), message);
  if (reply.pieces && !reply.ast) copy_list(*reply.pieces, message.mutable_pieces());
  if (const auto& incomplete = result.incomplete_trees())
    copy_list(*incomplete, message.mutable_incomplete());
  if (const auto goals = result.goals()) {
    copy_list(goals->possible, message.mutable_goals()->mutable_may());
    copy_list(goals->certain, message.mutable_goals()->mutable_must());
  }
  copy_plans(result, message);
  for (const TraceEntry& entry : result.trace()) {
    auto& sent = *message.add_trace();
    sent.set_from(static_cast<std::uint32_t>(entry.from));
    sent.set_to(static_cast<std::uint32_t>(entry.to));
    sent.set_anti(entry.anti);
    sent.set_wave(static_cast<std::uint32_t>(entry.wave));
    sent.set_kind(entry.kind);
  }
  return message.SerializeAsString();
}

}  // namespace troupe::service
