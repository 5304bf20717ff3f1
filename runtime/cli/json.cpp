#include "runtime/cli/json.hpp"

#include "grammar/text/unicode.hpp"

namespace troupe::cli {

std::string json_text(const Json& value) {
  std::string text = value.dump(-1, ' ', false, Json::error_handler_t::replace);
  const bool plain = detail::is_ascii(text) ? text.find('\x7F') == std::string::npos
                                            : detail::visible(text) == text;
  if (!plain) text = value.dump(-1, ' ', true, Json::error_handler_t::replace);
  return text;
}

Json json_head(const Sentence& sentence) {
  return {{"file", sentence.source}, {"line", sentence.line}, {"words", sentence.words()}};
}

Json names_of(const detail::Grammar& grammar, std::span<const detail::Symbol> symbols) {
  Json::array_t names;
  names.reserve(symbols.size());
  for (const detail::Symbol symbol : symbols) names.emplace_back(grammar.name(symbol));
  return names;
}

}  // namespace troupe::cli
