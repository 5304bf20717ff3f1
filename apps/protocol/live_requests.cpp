#include "apps/protocol/live_requests.hpp"

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "forest/render/brackets.hpp"
#include "apps/protocol/failure.hpp"
#include "apps/protocol/request_reader.hpp"
#include "troupe/error.hpp"

namespace troupe::report {
namespace {

Wish wish_in(const Json& request, std::size_t best) {
  if (request.contains("best")) return {number_in(request, "best"), true};
  if (request.contains("max")) return {number_in(request, "max"), best > 0};
  return best > 0 ? Wish{best, true} : Wish{};
}

}  // namespace

bool Requests::ready() const {
  if (owed_.empty()) return false;
  const Reply& reply = owed_.front();
  return !reply.error.empty() ||
         reply.answer.wait_for(std::chrono::seconds()) == std::future_status::ready;
}

void Requests::accept(const std::function<Json()>& read) {
  Reply& reply = owed_.emplace_back();
  try {
    perform(read(), reply);
  } catch (const Error& error) {
    reply.error = error.what();
  }
}

void Requests::perform(const Json& request, Reply& reply) {
  reply.tag = tag_in(request);
  const std::string key = reply.tag.dump();
  const std::string op = text_in(request, "op");
  if (op == "reset") sentences_.erase(key);
  const auto known = sentences_.find(key);
  if (known == sentences_.end() && op != "reset")
    check_room_for_tag(sentences_.size(), limits_.tags);
  reply.sentence = known == sentences_.end()
                       ? std::make_shared<detail::LiveSentence>(
                             backend_.language(), backend_.make_driver(), limits_.words)
                       : known->second;

  if (apply_edit(op, request, *reply.sentence)) {
    sentences_.emplace(key, reply.sentence);
  } else if (op == "trees") {
    reply.trees = wish_in(request, best_);
  }
  reply.pieces = op == "pieces";
  if (reply.pieces || (reply.trees && backend_.language().lexicon.is_loose()))
    reply.words = reply.sentence->words();
  std::size_t incomplete = reply.pieces ? 1 : 0;
  if (reply.trees) incomplete = reply.trees->most == 0 ? SIZE_MAX : reply.trees->most;
  reply.answer = reply.sentence->ask(
      {.forest = reply.trees.has_value(), .pieces = reply.pieces, .incomplete = incomplete});
}

std::optional<Requests::Answered> Requests::take(std::chrono::milliseconds patience) {
  Reply& reply = owed_.front();
  if (reply.error.empty() && !detail::wait_for(reply.answer, patience)) return std::nullopt;
  Answered answered;
  try {
    if (reply.error.empty()) {
      detail::Snapshot snapshot = reply.answer.get();
      answered.traffic = snapshot.traffic;
      answered.steps = std::move(snapshot.steps);
      answered.line = describe(reply, snapshot);
    }
  } catch (const detail::Exhausted&) {
    throw;
  } catch (...) {
    report::describe(std::current_exception(), reply.error);
  }
  if (answered.line.empty()) {
    Json object{{"error", reply.error}};
    if (!reply.tag.is_null() && reply.tag != Json("")) object["tag"] = reply.tag;
    answered.line = json_line(object);
  }
  owed_.pop_front();
  return answered;
}

std::string Requests::describe(const Reply& reply, const detail::Snapshot& snapshot) const {
  const detail::Grammar& grammar = backend_.language().grammar;
  std::string line = fmt::format(R"({{"tag":{},"length":{},"status":"{}","count":"{}","next":)",
                                 json_text(reply.tag), snapshot.length, to_string(snapshot.status),
                                 snapshot.count);
  words_.append(line, snapshot.prospect.next);
  line +=
      fmt::format(R"(,"messages":{},"anti_messages":{},"rejected":{})", snapshot.traffic.messages,
                  snapshot.traffic.anti_messages, snapshot.traffic.rejected);
  if (snapshot.goals) {
    line += R"(,"goals":)" + json_text({{"may", names_of(grammar, snapshot.goals->may)},
                                        {"must", names_of(grammar, snapshot.goals->must)}});
  }
  if (reply.trees) {
    const std::vector<std::string_view> words(reply.words.begin(), reply.words.end());
    // All trees may be asked for, but only so many fit in a reply.
    Json trees = Json::array();
    Selection selection(grammar, snapshot.forest, snapshot.count, *reply.trees);
    std::size_t bytes = 0;
    while (const detail::Tree* const tree = selection.next()) {
      std::string text = brackets({grammar, words}, *tree);
      bytes += text.size();
      if (!trees.empty()) check_reply_size(bytes, limits_.reply_bytes);
      trees.push_back(std::move(text));
    }
    line += R"(,"trees":)" + json_text(trees);
    if (reply.trees->best) line += R"(,"log_weights":)" + json_text(selection.log_weights());
  }
  if (reply.pieces)
    line += R"(,"pieces":)" + json_text(spell_pieces(grammar, snapshot.pieces, reply.words));
  if (snapshot.incomplete) line += R"(,"incomplete":)" + json_text(*snapshot.incomplete);
  line += "}\n";
  return line;
}

std::vector<std::string> spell_pieces(const detail::Grammar& grammar,
                                      const std::vector<detail::Piece>& pieces,
                                      const std::vector<std::string>& words) {
  const std::vector<std::string_view> views(words.begin(), words.end());
  std::vector<std::string> spelled;
  spelled.reserve(pieces.size());
  for (const detail::Piece& piece : pieces) {
    spelled.push_back(piece.tree.empty() ? detail::bracketed_word(words[piece.from])
                                         : brackets({grammar, views}, piece.tree));
  }
  return spelled;
}

}  // namespace troupe::report
