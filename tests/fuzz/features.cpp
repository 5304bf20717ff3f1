// Feature grammars. What is read must convert, and parse its own words or stop at a limit. What
// follows a ¶ is also taken for the cells of a category from another machine.
#include <algorithm>
#include <cstring>

#include "agents/intersect/chart.hpp"
#include "grammar/features/term_text.hpp"
#include "grammar/formats/writer.hpp"
#include "grammar/model/findings.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {
namespace {

void take_cells(std::string_view bytes, const features::Atoms& atoms) {
  features::Term term;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    std::uint16_t bits = 0;
    std::memcpy(&bits, &bytes[at], sizeof bits);
    term.push_back({bits});
  }
  if (!is_well_formed(term, atoms)) return;
  features::Heap heap;
  features::TermCopier copier(heap);
  insist(!nltk_text(copier.copy(heap.load(term)), atoms).empty());
}

void parse_own_words(const Language& language) {
  const intersect::Rules rules(language);
  const Oracle oracle(language, {});
  SemanticChecker checker(oracle);
  intersect::Chart chart(rules);
  chart.prepare(&checker, true);
  chart.add_state(Token::nothing, Token::any);
  for (const Symbol word : language.grammar.words()) {
    if (!chart.run(300)) break;
    chart.add_state(language.lexicon.token_of(language.grammar.name(word)), Token::any);
  }
  const features::Atoms& atoms = language.grammar.features()->atoms;
  for (const NodeId id : chart.forest.ids()) {
    const features::TermView category = checker.values()->category(chart.forest.node(id).value);
    if (category.empty() || category.size() > 200) continue;
    insist(is_well_formed(category, atoms) && !short_text(category, atoms).empty() &&
           !json_features(category, atoms).empty());
  }
}

}  // namespace

void take(std::string_view bytes) {
  const std::size_t mark = std::min(bytes.find("¶"), bytes.size());
  const Language language(read_grammar(LineReader::of_text(bytes.substr(0, mark), "g")));
  const Grammar& grammar = language.grammar;
  if (grammar.features() == nullptr) return;
  unless_refused([&] {
    take_cells(bytes.substr(std::min(mark + 2, bytes.size())), grammar.features()->atoms);
  });
  inspect(language.analysis);
  try {
    const std::string written = notation_of(grammar);
    const Grammar again = read_grammar(LineReader::of_text(written, "written"));
    insist(again.features() != nullptr && again.rule_count() == grammar.rule_count());
  } catch (const Error&) {
    insist(false);
  }
  parse_own_words(language);
}

}  // namespace troupe::fuzzing
