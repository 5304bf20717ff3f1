#include "apps/protocol/request_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/token_names.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::protocol {

std::string text_in(const Json& request, const char* key) {
  const auto field = request.find(key);
  if (field == request.end() || !field->is_string()) {
    throw Error(fmt::format("the request needs \"{}\", a string", key));
  }
  return field->get<std::string>();
}

std::string text_or(const Json& request, const char* key, const std::string& otherwise) {
  return request.contains(key) ? text_in(request, key) : otherwise;
}

std::size_t number_in(const Json& request, const char* key) {
  const auto field = request.find(key);
  if (field == request.end() || !field->is_number_unsigned()) {
    throw Error(fmt::format("the request needs \"{}\", a whole number from 0", key));
  }
  return field->get<std::size_t>();
}

Tokens tokens_in(const Json& request, Tokens otherwise) {
  if (!request.contains("tokens")) return otherwise;
  const auto* const found = std::ranges::find(detail::token_names, text_in(request, "tokens"));
  if (found == detail::token_names.end())
    throw Error("\"tokens\" must be words, chars, lex or all");
  return static_cast<Tokens>(found - detail::token_names.begin());
}

bool flag_in(const Json& request, const char* key) {
  const Json flag = request.value(key, Json(false));
  if (!flag.is_boolean()) throw Error(detail::quote(key) + " must be true or false");
  return flag.get<bool>();
}

void require_known_keys(const Json& request, std::initializer_list<std::string_view> keys) {
  for (const auto& [key, value] : request.items()) {
    if (std::ranges::find(keys, key) != keys.end()) continue;
    throw Error(fmt::format("unknown key {}; there are {} and {}", detail::quote(key),
                            fmt::join(keys.begin(), keys.end() - 1, ", "), *(keys.end() - 1)));
  }
}

Json parse_request(std::string_view line, std::string_view example) {
  // The JSON library would take a zero byte for the end of the text.
  if (line.find('\0') != std::string_view::npos) throw Error("the request holds a zero byte");
  try {
    // Copying an ordered object recurses, so what is deeper than the words of a batch is dropped
    // as it is read.
    const bool flat =
        line.find('[') == std::string_view::npos && line.find('{', 1) == std::string_view::npos;
    Json request =
        flat ? Json::parse(line) : Json::parse(line, [](int depth, Json::parse_event_t, Json&) {
          if (depth > 1'000'000)
            throw LimitError("the request is nested past the limit of a million levels");
          return depth < 4;
        });
    if (!request.is_object())
      throw Error(fmt::format("a request is an object, such as {}", example));
    return request;
  } catch (const Json::parse_error& error) {
    throw Error(fmt::format("the request is not JSON; see byte {}", error.byte));
  } catch (const Json::exception&) {
    throw Error("the request holds a number that is too large");
  }
}

Json tag_in(const Json& request) {
  Json tag = request.value("tag", Json(""));
  if (tag.is_string() || tag.is_number_integer()) return tag;
  throw Error("\"tag\" must be a string or a whole number");
}

bool asks_for_ast(const Json& request) {
  const std::string format = text_or(request, "format", "json");
  if (format != "json" && format != "ast") throw Error(R"("format" must be json or ast)");
  return format == "ast";
}

void check_reply_size(std::size_t bytes, std::size_t most) {
  if (bytes > most)
    throw LimitError(fmt::format("the trees are past the limit of {} MiB in a reply; ask for fewer",
                                 most >> 20U));
}

std::optional<SessionEdit> edit_in(const std::string& op, const Json& request) {
  using enum SessionEdit::Kind;
  if (op == "push") return SessionEdit{push, text_in(request, "word")};
  if (op == "pop") return SessionEdit{pop};
  if (op == "put") return SessionEdit{put, text_in(request, "word"), number_in(request, "at")};
  if (op == "erase") return SessionEdit{erase, {}, number_in(request, "at")};
  if (op == "insert")
    return SessionEdit{insert, text_in(request, "word"), number_in(request, "at")};
  if (op == "delete") return SessionEdit{remove, {}, number_in(request, "at")};
  if (op == "reset") return SessionEdit{reset};
  if (op == "edit") {
    return SessionEdit{edit, text_in(request, "text"), number_in(request, "start"),
                       number_in(request, "end")};
  }
  if (op == "trees" || op == "pieces" || op == "complete" || op == "goals" || op == "deviations" ||
      op == "refusals")
    return std::nullopt;
  throw Error("unknown op " + detail::quote(op) +
              "; there are push, pop, put, erase, insert, delete, trees, pieces and reset, and "
              "also edit, complete, goals, deviations and refusals");
}

}  // namespace troupe::protocol
