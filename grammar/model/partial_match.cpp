#include "grammar/model/partial_match.hpp"

#include <re2/re2.h>

#include "base/text/unicode.hpp"

namespace troupe::detail {

std::string with_partial_matches(std::string_view expression) {
  // The groups are what is no atom, quoted text, and an atom.
  static const RE2 part(
      R"((?s)(\(\?P?<\w+>|\(\?[-\w]*[:)]|[()|*+?]|\{\d+(?:,\d*)?\})|\\Q(.*?)(?:\\E|\z)|)"
      R"((\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]])*\]|\\[pPx]\{[^}]*\}|\\[pP].|\\x..|\\[0-7]{1,3}|\\?.))");
  std::string rewritten;
  const auto add_atom = [&](std::string_view atom) {
    rewritten.append("(?:").append(atom).append("|\\z)");
  };
  re2::StringPiece rest(expression.data(), expression.size());
  for (std::string structure, quoted, atom;
       RE2::Consume(&rest, part, &structure, &quoted, &atom);) {
    rewritten += structure;
    for (const char32_t code : characters(quoted)) add_atom(RE2::QuoteMeta(utf8(code)));
    if (!atom.empty()) add_atom(atom);
  }
  return rewritten;
}

}  // namespace troupe::detail
