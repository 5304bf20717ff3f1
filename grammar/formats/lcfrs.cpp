// Reads linear context-free rewriting systems (LCFRS) in Troupe's notation.
//
// Rules with arguments, such as A(x 'a', y 'a') -> A(x, y).

#include <fmt/format.h>

#include "grammar/formats/clauses.hpp"
#include "grammar/formats/statements.hpp"

namespace troupe::detail {
namespace {

class LcfrsReader final : public StatementReader {
 public:
  using StatementReader::StatementReader;

 private:
  void read_statement() override {
    const std::string left = take_left_side();
    Clause clause{.line = line_number()};
    clause.left = read_predicate(left);
    if (!skip_space() || !take_arrow()) fail("expected an arrow, as in A(x 'a') -> B(x)");
    do {
      read_right_side(clause);
      clauses_.add(clause, lines().name());
    } while (take("|"));
  }

  void read_right_side(Clause& clause) {
    GrammarBuilder::RuleSpec weighted;
    clause.right.clear();
    while (skip_space() && !rest().starts_with('|')) {
      if (rest().starts_with('[')) {
        read_weight(weighted);
      } else if (!take("''") && !take("\"\"") && !take("ε") && !take("^")) {
        if (at_word())
          fail("in a grammar with arguments, words stand on the left, as in A('a') ->");
        const std::string name(take_name());
        if (name.empty()) refuse_character();
        clause.right.push_back(read_predicate(name));
      }
    }
    if (rest().starts_with("||")) fail("a grammar with arguments has no shuffles");
    clause.weight = weighted.weight;
  }

  Clause::Predicate read_predicate(const std::string& name) {
    if (!skip_space() || !take("(")) {
      fail(fmt::format("this grammar has arguments, so {0} needs some too, as in {0}(x)", name));
    }
    Clause::Predicate predicate{name, {{}}};
    for (;;) {
      if (!skip_space() || take_arrow()) fail("the arguments of " + name + " have no closing )");
      if (take(")")) return predicate;
      if (take(",")) {
        predicate.arguments.emplace_back();
      } else if (at_word()) {
        const Symbol word = take_word();
        if (word != none<Symbol>) predicate.arguments.back().push_back({{}, word});
      } else if (!take("ε")) {
        const std::string_view variable = take_name();
        if (variable.empty()) refuse_character();
        predicate.arguments.back().push_back({std::string(variable)});
      }
    }
  }

  ClauseBuilder clauses_{builder()};
};

}  // namespace

void read_lcfrs(const GrammarFile& file, GrammarBuilder& builder) {
  LcfrsReader(file, builder).read();
}

}  // namespace troupe::detail
