#include "apps/protocol/live_requests.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "apps/protocol/failure.hpp"
#include "troupe/error.hpp"

namespace troupe::protocol {
namespace {

Selection selection_in(const Json& request, std::size_t best) {
  if (request.contains("best")) return {number_in(request, "best"), true};
  if (request.contains("max")) return {number_in(request, "max"), best > 0};
  return best > 0 ? Selection{best, true} : Selection{};
}

TreeRequest trees_in(const Json& request, std::size_t best) {
  TreeRequest wanted{selection_in(request, best)};
  wanted.draw = flag_in(request, "draw");
  wanted.ast = asks_for_ast(request) || wanted.draw;
  wanted.weights = flag_in(request, "weights");
  if (const auto index = request.find("index"); index != request.end())
    wanted.index = index->is_string() ? index->get<std::string>()
                                      : std::to_string(number_in(request, "index"));
  return wanted;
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
  if (op == "trees" && asks_for_ast(request) && request.contains("at")) {
    pending.question.path = offset_in(request);
  } else if (op == "trees") {
    pending.trees = trees_in(request, best_);
    const std::size_t most = pending.trees.selection.most;
    pending.question.forest = true;
    pending.question.incomplete_trees = most == 0 ? SIZE_MAX : most;
  } else if (op == "pieces") {
    pending.trees.ast = pending.trees.draw = flag_in(request, "draw");
    pending.question.pieces = true;
    pending.question.incomplete_trees = 1;
  } else if (op == "complete") {
    pending.question.complete = offset_in(request);
  } else if (op == "goals") {
    pending.question.recognition = goals_in(request);
  } else if (op == "deviations") {
    pending.question.deviations = true;
  } else if (op == "refusals") {
    pending.question.refusals = true;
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
  if (result.failure()) std::rethrow_exception(result.failure());
  reply.result = result;
  if (pending.question.pieces) reply.add_pieces(pending.trees, limits_.reply_bytes);
  if (!pending.question.forest) return;
  if (share_.revoked())
    throw MemoryError("the connection is past the memory limit (the option max_memory)");
  reply.add_trees(pending.trees, limits_.reply_bytes);
}

}  // namespace troupe::protocol
