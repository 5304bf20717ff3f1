// Reads the range concatenation grammars (RCG) of rparse.
//
// A rule is written as in "C:3 S:0.5 VP2([0],[1]) --> WP1([0]) VB1'([1])". How often it was seen,
// its score and the mark of its head may be left out. Each name ends in its fan-out.

#include <re2/re2.h>

#include <array>

#include "base/text/unicode.hpp"
#include "grammar/formats/counted_rules.hpp"

namespace troupe::detail {
namespace {

class RcgReader {
 public:
  RcgReader(const GrammarFile& file, GrammarBuilder& builder) : rules_(file, builder, true) {}

  void read() {
    rules_.read_rules([&](Fields fields) { read_rule(fields); });
    if (!rules_.read_lexicon()) find_words_in_rules();
    rules_.finish(std::array<std::string_view, 1>{"VROOT1"}, false);
  }

 private:
  using Fields = CountedRules::Fields;

  void read_rule(Fields rule) {
    const auto has_arguments = [&] { return rule[0].find("([") != std::string_view::npos; };
    if (rule[0].starts_with('#') && !has_arguments()) return;
    std::string_view count = "1";
    for (const std::string_view mark : {"C:", "S:"}) {
      if (rule.empty() || !rule[0].starts_with(mark) || has_arguments()) continue;
      if (mark == "C:") count = rule[0].substr(2);
      rule = rule.subspan(1);
    }
    if (rule.size() < 3 || rule[1] != "-->")
      rules_.refuse("expected a rule, as in C:1 S1([0][1]) --> NP1([0]) VP1([1])");
    Clause clause{predicate_of(rule[0])};
    for (const std::string_view field : rule.subspan(2))
      clause.right.push_back(predicate_of(field));
    rules_.add(std::move(clause), count);
  }

  Clause::Predicate predicate_of(std::string_view field) const {
    Clause::Predicate predicate{{}, {{}}};
    std::string arguments;
    if (!RE2::FullMatch(std::string(field), shape_, &predicate.name, &arguments))
      rules_.refuse(quote(field) + " is not a name with arguments, such as VP2([0],[1][2])");
    for (std::size_t at = 0; at < arguments.size(); ++at) {
      if (arguments[at] == ',') predicate.arguments.emplace_back();
      if (arguments[at] != '[') continue;
      predicate.arguments.back().push_back(
          {arguments.substr(at, arguments.find(']', at) - at + 1)});
    }
    if (predicate.name.ends_with(std::to_string(predicate.arguments.size()) + '\''))
      predicate.name.pop_back();
    return predicate;
  }

  /// treetools can write each word as the only child of its tag, and then writes no lexicon. A word
  /// has no rules, unless it is spelled like its tag.
  void find_words_in_rules() {
    for (Clause& clause : rules_.clauses()) {
      const auto is_word = [&](const Clause::Predicate& child) {
        return !rules_.has_rules(child.name) ||
               (clause.right.size() == 1 && child.name == clause.left.name);
      };
      if (std::ranges::none_of(clause.right, is_word)) continue;
      const std::string name = clause.right[0].name;
      if (clause.right.size() > 1 || clause.left.arguments.size() > 1 || name.size() < 2 ||
          !name.ends_with('1'))
        rules_.refuse_without_lexicon("an RCG");
      clause.left =
          rules_.entry(clause.left.name, name.substr(0, name.size() - 1), clause.line).left;
      clause.right.clear();
    }
    const auto is_entry = [](const Clause& clause) { return clause.right.empty(); };
    if (std::ranges::none_of(rules_.clauses(), is_entry) ||
        std::ranges::all_of(rules_.clauses(), is_entry))
      rules_.refuse_without_lexicon("an RCG");
  }

  CountedRules rules_;
  const RE2 shape_{R"((.+)\(((?:\[\d+\])+(?:,(?:\[\d+\])+)*)\))"};
};

}  // namespace

void read_rcg(const GrammarFile& file, GrammarBuilder& builder) { RcgReader(file, builder).read(); }

}  // namespace troupe::detail
