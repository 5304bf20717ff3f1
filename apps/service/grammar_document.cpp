#include "apps/service/grammar_document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

#include "base/crypto/openssl.hpp"
#include "base/text/token_names.hpp"
#include "troupe/error.hpp"

namespace troupe::service {
namespace {

using protocol::Json;

/// An array or an object of strings, as `empty` is.
Json texts_in(const Json& object, const char* key, const Json& empty) {
  Json texts = object.value(key, empty);
  if (texts.type() != empty.type() ||
      !std::all_of(texts.begin(), texts.end(), std::mem_fn(&Json::is_string)))
    throw Error(fmt::format(R"("{}" must be an {} of strings)", key, empty.type_name()));
  return texts;
}

}  // namespace

GrammarDocument GrammarDocument::from(const Json& object) {
  if (!object.is_object())
    throw Error(R"("grammar" must be an object, such as {"text":"S -> 'a'"})");
  protocol::require_known_keys(
      object, {"text", "name", "siblings", "restrictions", "tokens", "start", "ignore_case",
               "no_precedence", "tagged", "unknown"});
  GrammarDocument source;
  source.files.name = protocol::text_or(object, "name", "grammar");
  source.files.text = protocol::text_in(object, "text");
  texts_in(object, "siblings", Json::object()).get_to(source.files.siblings);
  source.restrictions = protocol::text_or(object, "restrictions");
  source.tokens = protocol::tokens_in(object, Tokens::declared);
  source.options.start = protocol::text_or(object, "start");
  source.options.ignore_case = protocol::flag_in(object, "ignore_case");
  source.options.precedence = !protocol::flag_in(object, "no_precedence");
  source.options.tagged = protocol::flag_in(object, "tagged");
  texts_in(object, "unknown", Json::array()).get_to(source.options.unknown);
  return source;
}

Json GrammarDocument::json() const {
  Json object{{"name", files.name},
              {"text", files.text},
              {"siblings", files.siblings},
              {"restrictions", restrictions},
              {"start", options.start},
              {"ignore_case", options.ignore_case},
              {"no_precedence", !options.precedence},
              {"tagged", options.tagged},
              {"unknown", options.unknown}};
  if (tokens != Tokens::declared)
    object["tokens"] = detail::token_names.at(static_cast<std::size_t>(tokens));
  return object;
}

std::string GrammarDocument::id() const {
  const std::string digest = detail::digest_of(protocol::json_text(json()));
  return fmt::format("{:02x}",
                     fmt::join(std::vector<unsigned char>(digest.begin(), digest.end()), ""));
}

}  // namespace troupe::service
