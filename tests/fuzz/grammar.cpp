// Every format of grammar. What follows a ¶ is the file beside it. What is read must convert.
#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "grammar/formats/writer.hpp"
#include "grammar/model/findings.hpp"
#include "grammar/precedence/precedence.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  const std::size_t mark = std::min(bytes.find("¶"), bytes.size());
  const auto beside = [&](const std::string& name) {
    return name.size() > 8 ? std::nullopt
                           : std::optional(LineReader::of_text(
                                               bytes.substr(std::min(mark + 2, bytes.size())), name)
                                               .rest());
  };
  const Language language(
      read_grammar(LineReader::of_text(bytes.substr(0, mark), "g"), {}, beside));
  inspect(language.analysis);
  ambiguous_operators(language.analysis);
  unless_refused([&] { with_precedence(language.grammar); });
  const std::string written = notation_of(language.grammar);
  try {
    insist(read_grammar(LineReader::of_text(written, "written")).kind() <= language.grammar.kind());
  } catch (const LimitError&) {
    return;
  } catch (const Error&) {
    insist(language.grammar.rules_of(language.grammar.start()).empty());
  }
}

}  // namespace troupe::fuzzing
