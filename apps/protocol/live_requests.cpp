#include "apps/protocol/live_requests.hpp"

#include <fmt/format.h>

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

}  // namespace

void LiveRequests::accept(const std::function<Json()>& read) {
  Pending& pending = owed_.emplace_back();
  try {
    perform(read(), pending);
  } catch (const Error& error) {
    pending.reply.error = with_flags(error.what());
  }
}

void LiveRequests::perform(const Json& request, Pending& pending) {
  const std::string key = (pending.reply.tag = tag_in(request)).dump();
  const std::string op = text_in(request, "op");
  if (op == "reset") sessions_.erase(key);
  const auto known = sessions_.find(key);
  if (known == sessions_.end() && op != "reset" && sessions_.size() >= limits_.tags)
    throw LimitError(fmt::format("{} tags are open, which is the limit", limits_.tags));
  pending.session = known == sessions_.end() ? std::make_shared<Session>(open_()) : known->second;

  Question question;
  if (op == "trees") {
    pending.trees = selection_in(request, best_);
    question = {.forest = true,
                .incomplete_trees = pending.trees->most == 0 ? SIZE_MAX : pending.trees->most};
  } else if (op == "pieces") {
    pending.pieces = true;
    question = {.pieces = true, .incomplete_trees = 1};
  } else if (op != "reset") {
    pending.session->apply(edit_in(op, request).value());
    sessions_.emplace(key, pending.session);
  }
  pending.answer = pending.session->ask(question);
}

bool LiveRequests::ready(std::chrono::milliseconds patience) const {
  return !owed_.empty() && (!owed_.front().answer || owed_.front().answer->ready(patience));
}

LiveReply LiveRequests::take() {
  Pending& pending = owed_.front();
  try {
    if (pending.answer) complete(pending);
  } catch (const ClusterError&) {
    throw;
  } catch (...) {
    describe(std::current_exception(), pending.reply.error);
  }
  LiveReply reply = std::move(pending.reply);
  owed_.pop_front();
  return reply;
}

void LiveRequests::complete(Pending& pending) const {
  LiveReply& reply = pending.reply;
  const Result result = pending.answer->get();
  const Forest forest = result.forest();
  reply.result = result;
  if (pending.pieces) {
    reply.pieces.emplace();
    for (const Tree& piece : result.pieces()) reply.pieces->push_back(piece.str());
  }
  if (!pending.trees) return;
  // All trees may be asked for, but only so many fit in a reply.
  TreeCursor cursor = forest.list(*pending.trees);
  std::vector<std::string>& trees = reply.trees.emplace();
  for (std::size_t bytes = 0; const std::optional<Tree> tree = cursor.next();) {
    bytes += trees.emplace_back(tree->str()).size();
    if (trees.size() > 1) check_reply_size(bytes, limits_.reply_bytes);
  }
  if (pending.trees->best) reply.log_weights = cursor.log_weights();
}

std::string LiveReply::json() const {
  if (!error.empty()) {
    Json object{{"error", error}};
    if (!tag.is_null() && tag != Json("")) object["tag"] = tag;
    return json_text(object);
  }
  const Work work = result->work();
  std::string line = fmt::format(
      R"({{"tag":{},"length":{},"status":"{}","count":"{}","next":{},"messages":{},"anti_messages":{},"rejected":{})",
      json_text(tag), result->length(), to_string(result->status()), result->forest().count(),
      next_as_json(*result), work.messages, work.anti_messages, work.rejected);
  const auto add = [&](std::string_view key, const Json& value) {
    line += fmt::format(R"(,"{}":)", key);
    detail::append_json(line, value);
  };
  if (const auto goals = result->goals())
    add("goals", {{"may", goals->possible}, {"must", goals->certain}});
  if (trees) add("trees", *trees);
  if (log_weights) add("log_weights", *log_weights);
  if (pieces) add("pieces", *pieces);
  if (const auto& incomplete = result->incomplete_trees()) add("incomplete", *incomplete);
  Json trace;
  for (const auto& [from, to, anti, wave, kind] : result->trace())
    trace.push_back({{"from", from}, {"to", to}, {"anti", anti}, {"wave", wave}, {"kind", kind}});
  if (!trace.empty()) add("trace", trace);
  return line += '}';
}

}  // namespace troupe::protocol
