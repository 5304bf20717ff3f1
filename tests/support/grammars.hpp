// Grammars and sentences for tests: from text, and at random.

#pragma once

#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "forest/model/tree.hpp"
#include "grammar/model/language.hpp"

namespace troupe::testing {

using namespace detail;
// The public classes of these names are written out in the tests.
using detail::Forest;
using detail::Grammar;
using detail::Tree;
using Words = std::vector<std::string>;

std::shared_ptr<const Language> language_of(std::string_view text);
Words words_of(std::string_view text);
std::string joined(const Words& words);
std::vector<Token> tokens_of(const Language& language, const Words& words);

/// A number of random trials, or of what they must find. Sanitizers slow each one tenfold.
constexpr unsigned scaled(unsigned number) {
#ifdef TROUPE_SANITIZED
  return number / 8;
#else
  return number;
#endif
}

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  std::size_t below(std::size_t bound) { return engine_() % bound; }
  bool chance(std::size_t percent) { return below(100) < percent; }

  /// Up to five nonterminals over the words a, b and c, with heads and weights. Most have empty
  /// rules, many have cycles, and some have symbols that derive nothing.
  std::string grammar();
  /// The same with some rules that are shuffles.
  std::string shuffle_grammar();
  /// The same with up to four operands, which mostly have a partial order.
  std::string ordered_grammar();
  /// Up to four nonterminals with 1 to 3 arguments. Some arguments are empty or out of order.
  std::string lcfrs_grammar();
  /// Mostly one of a, b and c; sometimes a word that no grammar has.
  std::string word();
  /// Often a sentence of the grammar, or one with a slip.
  Words sentence(const Grammar& grammar, std::size_t longest);

 private:
  std::string symbol(std::size_t word_percent, std::string_view names);
  std::string rules(std::size_t shuffle_percent, bool ordered = false);
  std::string order(std::size_t operands);
  std::string lcfrs_rule(std::size_t left, const std::vector<std::size_t>& fan_outs);

  std::mt19937 engine_;
};

}  // namespace troupe::testing
