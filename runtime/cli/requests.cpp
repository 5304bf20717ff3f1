#include "runtime/cli/requests.hpp"

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "grammar/render/brackets.hpp"
#include "grammar/text/unicode.hpp"
#include "runtime/cli/console.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

std::string text_in(const Json& request, const char* key) {
  const auto field = request.find(key);
  if (field == request.end() || !field->is_string()) {
    throw Error(fmt::format("the request needs \"{}\", a string", key));
  }
  return field->get<std::string>();
}

std::size_t number_in(const Json& request, const char* key) {
  const auto field = request.find(key);
  if (field == request.end() || !field->is_number_unsigned()) {
    throw Error(fmt::format("the request needs \"{}\", a whole number from 0", key));
  }
  return field->get<std::size_t>();
}

Json parse_request(std::string_view line) {
  // The JSON library would take a zero byte for the end of the text.
  if (line.find('\0') != std::string_view::npos) throw Error("the request holds a zero byte");
  try {
    // Copying an ordered object recurses, so what is nested is dropped as it is read.
    Json request =
        Json::parse(line, [](int depth, Json::parse_event_t, Json&) { return depth < 2; });
    if (!request.is_object()) throw Error(R"(a request is an object, such as {"op":"pop"})");
    return request;
  } catch (const Json::parse_error& error) {
    throw Error(fmt::format("the request is not JSON; see byte {}", error.byte));
  } catch (const Json::exception&) {
    throw Error("the request holds a number that is too large");
  }
}

Wish wish_in(const Json& request, std::size_t best) {
  if (request.contains("best")) return {number_in(request, "best"), true};
  if (request.contains("max")) return {number_in(request, "max"), best > 0};
  return best > 0 ? Wish{best, true} : Wish{};
}

/// Returns whether `op` is an edit.
bool edit(const std::string& op, const Json& request, detail::LiveSentence& sentence) {
  if (op == "push") {
    sentence.push(text_in(request, "word"));
  } else if (op == "pop") {
    sentence.pop();
  } else if (op == "put") {
    sentence.put(number_in(request, "at"), text_in(request, "word"));
  } else if (op == "erase") {
    sentence.erase(number_in(request, "at"));
  } else if (op == "insert") {
    sentence.insert(number_in(request, "at"), text_in(request, "word"));
  } else if (op == "delete") {
    sentence.remove(number_in(request, "at"));
  } else {
    return false;
  }
  return true;
}

}  // namespace

void Requests::accept(std::string_view line) {
  Reply& reply = owed_.emplace_back();
  try {
    perform(parse_request(line), reply);
  } catch (const Error& error) {
    reply.error = error.what();
  }
}

void Requests::perform(const Json& request, Reply& reply) {
  const Json tag = request.value("tag", Json(""));
  if (!tag.is_string() && !tag.is_number_integer()) {
    throw Error("\"tag\" must be a string or a whole number");
  }
  reply.tag = tag;
  const std::string key = tag.dump();
  const std::string op = text_in(request, "op");
  if (op == "reset") sentences_.erase(key);
  const auto known = sentences_.find(key);
  if (known == sentences_.end() && sentences_.size() >= detail::limits::tags && op != "reset") {
    throw LimitError(fmt::format("{} tags are open, which is the limit", detail::limits::tags));
  }
  reply.sentence =
      known == sentences_.end() ? std::make_shared<detail::LiveSentence>(engine_) : known->second;

  if (edit(op, request, *reply.sentence)) {
    sentences_.emplace(key, reply.sentence);
  } else if (op == "trees") {
    reply.trees = wish_in(request, best_);
  } else if (op == "pieces") {
    reply.words = reply.sentence->words();
  } else if (op != "reset") {
    throw Error("unknown op " + detail::quote(op) +
                "; there are push, pop, put, erase, insert, delete, trees, pieces and reset");
  }
  reply.answer =
      reply.sentence->ask({.forest = reply.trees.has_value(), .pieces = reply.words.has_value()});
}

std::optional<std::string> Requests::take(std::chrono::milliseconds patience,
                                          detail::Traffic& traffic) {
  Reply& reply = owed_.front();
  if (reply.error.empty() && !detail::wait_for(reply.answer, patience)) return std::nullopt;
  Json object;
  try {
    if (reply.error.empty()) {
      const detail::Snapshot snapshot = reply.answer.get();
      traffic += snapshot.traffic;
      object = describe(reply, snapshot);
    }
  } catch (...) {
    cli::describe(std::current_exception(), reply.error);
  }
  if (object.is_null()) {
    object["error"] = reply.error;
    if (!reply.tag.is_null() && reply.tag != "") object["tag"] = reply.tag;
  }
  owed_.pop_front();
  return json_line(object);
}

Json Requests::describe(const Reply& reply, const detail::Snapshot& snapshot) const {
  const detail::Grammar& grammar = engine_.language().grammar;
  Json object = Json::object();
  // An ordered object copies its values when it grows.
  object.get_ref<Json::object_t&>().reserve(12);
  object["tag"] = reply.tag;
  object["length"] = snapshot.length;
  object["status"] = to_string(snapshot.status);
  object["count"] = snapshot.count;
  object["next"] = names_of(grammar, snapshot.prospect.next);
  object["messages"] = snapshot.traffic.messages;
  object["anti_messages"] = snapshot.traffic.anti_messages;
  object["rejected"] = snapshot.traffic.rejected;
  if (reply.trees) {
    // All trees may be asked for, but only so many fit in a reply.
    constexpr std::size_t most = detail::limits::reply_nodes;
    Json& trees = object["trees"] = Json::array();
    Selection selection(grammar, snapshot.forest, snapshot.count, *reply.trees);
    std::size_t nodes = 0;
    while (const detail::Tree* const tree = selection.next()) {
      nodes += tree->size();
      if (nodes > most && !trees.empty()) {
        throw LimitError(fmt::format("the trees are past the limit of {} nodes in a reply", most));
      }
      trees.push_back(brackets(grammar, *tree));
    }
    if (reply.trees->best) object["log_weights"] = selection.log_weights();
  }
  if (reply.words) object["pieces"] = spell_pieces(grammar, snapshot.pieces, *reply.words);
  return object;
}

std::vector<std::string> spell_pieces(const detail::Grammar& grammar,
                                      const std::vector<detail::Piece>& pieces,
                                      const std::vector<std::string>& words) {
  std::vector<std::string> spelled;
  spelled.reserve(pieces.size());
  for (const detail::Piece& piece : pieces) {
    spelled.push_back(piece.tree.empty() ? detail::bracketed_word(words[piece.from])
                                         : brackets(grammar, piece.tree));
  }
  return spelled;
}

}  // namespace troupe::cli
