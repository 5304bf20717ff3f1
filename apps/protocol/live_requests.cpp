#include "apps/protocol/live_requests.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "apps/protocol/failure.hpp"
#include "troupe/error.hpp"
#include "troupe/render.hpp"

namespace troupe::protocol {
namespace {

Selection selection_in(const Json& request, std::size_t best) {
  if (request.contains("best")) return {number_in(request, "best"), true};
  if (request.contains("max")) return {number_in(request, "max"), best > 0};
  return best > 0 ? Selection{best, true} : Selection{};
}

std::size_t offset_in(const Json& request) {
  return request.contains("at") ? std::min(number_in(request, "at"), Question::end - 1)
                                : Question::end;
}

GoalQuestion goals_in(const Json& request) {
  GoalQuestion question;
  if (request.contains("max")) question.plans = number_in(request, "max");
  const auto of = request.find("of");
  if (of == request.end()) return question;
  if (!of->is_array() || !std::all_of(of->begin(), of->end(), std::mem_fn(&Json::is_string)))
    throw Error(R"("of" must be an array of the names of nonterminals)");
  question.of = of->get<std::vector<std::string>>();
  return question;
}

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

}  // namespace

void LiveRequests::accept(const std::function<Json()>& read) {
  Pending& pending = owed_.emplace_back();
  try {
    prepare(read(), pending);
  } catch (const Error& error) {
    pending.reply.error = with_flags(error.what());
    return;
  }
  pending.number = pending.tag->accepted++;
  ++unstarted_;
  start_if_due(pending);
  // A bad first request must not count against the limit on tags even for a moment.
  if (pending.number == 0 && !pending.reply.error.empty()) {
    close(pending.tag->key);
    pending.tag.reset();
  }
}

void LiveRequests::prepare(const Json& request, Pending& pending) {
  const Json& tag = pending.reply.tag = tag_in(request);
  const std::string key = tag.is_string() ? '"' + tag.get<std::string>() : tag.dump();
  const std::string op = text_in(request, "op");
  if (op == "reset") close(key);
  if (op != "reset" && tags_.size() >= limits_.tags && !tags_.contains(key))
    throw LimitError(fmt::format("{} tags are open, which is the limit", limits_.tags));
  pending.question.stop = limits_.stop;
  const bool as_ast = op == "trees" && asks_for_ast(request);
  if (as_ast && request.contains("at")) {
    pending.question.path = offset_in(request);
  } else if (op == "trees") {
    pending.trees = selection_in(request, best_);
    pending.question.forest = true;
    pending.question.incomplete_trees = pending.trees->most == 0 ? SIZE_MAX : pending.trees->most;
    if (as_ast) pending.reply.ast.emplace();
  } else if (op == "pieces") {
    pending.question.pieces = true;
    pending.question.incomplete_trees = 1;
  } else if (op == "complete") {
    pending.question.complete = offset_in(request);
  } else if (op == "goals") {
    pending.question.recognition = goals_in(request);
  } else if (op == "deviations") {
    pending.question.deviations = true;
  } else if (op != "reset") {
    pending.edit = edit_in(op, request).value();
  }
  pending.tag = tag_for(key, pending.edit.has_value());
}

std::shared_ptr<LiveRequests::Tag> LiveRequests::tag_for(const std::string& key, bool stays) {
  if (const auto known = tags_.find(key); known != tags_.end()) return known->second;
  auto tag = std::make_shared<Tag>(Tag{key, open_(share_)});
  if (!stays) return tag;
  tags_.emplace(tag->key, tag);
  share_.add(std::ssize(key));
  return tag;
}

void LiveRequests::close(const std::string& key) {
  const auto found = tags_.find(key);
  if (found == tags_.end()) return;
  share_.add(-std::ssize(key));
  tags_.erase(found);
}

void LiveRequests::close_if_unused(const Tag& tag) {
  if (tag.is_open || tag.answered < tag.accepted) return;
  if (const auto found = tags_.find(tag.key); found != tags_.end() && found->second.get() == &tag)
    close(tag.key);
}

/// Answers with forests are made one at a time, since no limit could stop them once they wait here.
void LiveRequests::start_if_due(Pending& pending) {
  if (pending.is_started()) return;
  Tag& tag = *pending.tag;
  if (pending.number != tag.started || (tag.cautious && tag.answered < pending.number) ||
      (pending.is_large() && large_answers_ > 0 && &pending != &owed_.front()))
    return;
  ++tag.started;
  --unstarted_;
  try {
    if (pending.edit) tag.session.apply(*pending.edit);
    pending.answer = tag.session.ask(pending.question);
    pending.reply.is_of_text = tag.session.holds_text();
    if (pending.is_large()) ++large_answers_;
  } catch (const Error& error) {
    pending.reply.error = with_flags(error.what());
  }
}

void LiveRequests::drop_later_answers(Tag& tag) {
  for (Pending& later : owed_) {
    if (later.tag.get() != &tag || !later.is_started()) continue;
    if (later.answer && later.is_large()) --large_answers_;
    later.answer.reset();
    later.reply.error.clear();
    ++unstarted_;
  }
  tag.started = tag.answered;
}

bool LiveRequests::ready(std::chrono::milliseconds patience) const {
  return !owed_.empty() && (!owed_.front().answer || owed_.front().answer->ready(patience));
}

LiveReply LiveRequests::take() {
  Pending pending = std::move(owed_.front());
  owed_.pop_front();
  if (pending.tag) ++pending.tag->answered;
  if (pending.answer) {
    if (pending.is_large()) --large_answers_;
    const Result result = pending.answer->get();
    if (pending.edit) {
      pending.tag->cautious = result.rolled_back();
      pending.tag->is_open |= !result.rolled_back();
    }
    if (result.rolled_back()) drop_later_answers(*pending.tag);
    try {
      fill_reply(pending, result);
    } catch (const ClusterError& error) {
      pending.reply.error = error.what();
      pending.reply.lacks_nodes = true;
    } catch (...) {
      describe(std::current_exception(), pending.reply.error);
    }
  }
  if (pending.tag) close_if_unused(*pending.tag);
  for (auto next = owed_.begin(); unstarted_ > 0 && next != owed_.end(); ++next)
    start_if_due(*next);
  return std::move(pending.reply);
}

void LiveRequests::fill_reply(Pending& pending, const Result& result) const {
  LiveReply& reply = pending.reply;
  const Forest forest = result.forest();
  reply.result = result;
  if (pending.question.pieces) {
    reply.pieces.emplace();
    for (const Tree& piece : result.pieces()) reply.pieces->push_back(piece.str());
  }
  if (!pending.trees) return;
  if (share_.revoked())
    throw MemoryError("the connection is past the memory limit (the option max_memory)");
  // All trees may be asked for, but only so many fit in a reply.
  TreeCursor cursor = forest.list(*pending.trees);
  std::vector<std::string>& trees = reply.trees.emplace();
  for (std::size_t bytes = 0; const std::optional<Tree> tree = cursor.next();) {
    if (reply.ast) {
      write_ast(reply.ast->emplace_back(*tree),
                [&, &text = trees.emplace_back()](std::string_view part) {
                  check_reply_size(bytes + (text += part).size(), limits_.reply_bytes);
                });
    } else {
      trees.push_back(tree->str());
    }
    trees.back().shrink_to_fit();
    bytes += trees.back().size();
    if (std::string root = tree->category(); !root.empty())
      bytes += reply.roots.emplace_back(std::move(root)).size();
    if (trees.size() > 1) check_reply_size(bytes, limits_.reply_bytes);
  }
  if (pending.trees->best) reply.log_weights = cursor.log_weights();
}

std::vector<std::string> words_and_expressions(const Completion& completion) {
  std::vector<std::string> all;
  std::ranges::set_union(completion.words, completion.expressions, std::back_inserter(all));
  return all;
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
  const auto add = [&](std::string_view key, const Json& value) {
    line += fmt::format(R"(,"{}":)", key);
    detail::append_json(line, value);
  };
  if (is_of_text) line += R"(,"errors":)" + errors_as_json(*result, {.reword = with_flags});
  if (const std::optional<Completion>& completion = result->completion()) {
    add("completions", words_and_expressions(*completion));
    add("replace_from", completion->replace_from);
    add("symbols", completion->symbols);
  }
  if (const auto& path = result->path()) line += R"(,"path":)" + path_as_json(*path);
  if (const auto goals = result->goals())
    add("goals", {{"may", goals->possible}, {"must", goals->certain}});
  if (const auto& recognition = result->recognition()) line += fields_of(*recognition);
  if (deviations)
    line +=
        fmt::format(R"(,"cost":{},"moves":{})", deviations->cost, moves_as_json(deviations->moves));
  if (trees) {
    std::size_t bytes = line.size() + 16;
    for (const std::string& tree : *trees) bytes += tree.size() + 3;
    line.reserve(bytes);
    line += R"(,"trees":[)";
    for (const std::string& tree : *trees) {
      if (&tree != &trees->front()) line += ',';
      ast ? void(line += tree) : detail::append_json(line, tree);
    }
    line += ']';
  }
  if (!roots.empty()) add("roots", roots);
  if (log_weights) add("log_weights", *log_weights);
  if (pieces) add("pieces", *pieces);
  if (const auto& incomplete = result->incomplete_trees()) add("incomplete", *incomplete);
  Json trace;
  for (const auto& [from, to, anti, wave, kind] : result->trace())
    trace.push_back({{"from", from}, {"to", to}, {"anti", anti}, {"wave", wave}, {"kind", kind}});
  if (!trace.empty()) add("trace", trace);
  line += '}';
  return line;
}

}  // namespace troupe::protocol
