// Collects the symbols and rules that a reader finds, and makes a `Grammar` of them.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/features/feature_rules.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

class GrammarBuilder {
 public:
  /// One alternative of a nonterminal, in the builder's own symbols.
  struct RuleSpec {
    Symbol left{};
    std::vector<Symbol> right;
    std::optional<std::uint32_t> head;
    std::optional<double> weight;
    std::uint32_t line = 0;
    bool shuffle = false;
    std::vector<Variable> yield;   ///< for every rule of an LCFRS, and no other
    std::uint16_t precedence = 0;  ///< from `precedence_of`
    RuleShape shape;
    features::WrittenCategories categories;  ///< for every rule of a feature grammar, and no other
    OperandOrder order;                      ///< of a shuffle
  };

  /// If `tagged`, the words of a tag give way to one word of weight 1, which is a slash and the
  /// tag. A tag is a nonterminal that has a word as a whole right side, or that has no rules.
  explicit GrammarBuilder(std::string source, bool tagged = false);

  /// A guess, which saves growing the tables.
  void expect(std::size_t rules);

  Symbol nonterminal(std::string_view name, std::uint32_t line);
  Symbol word(std::string_view text, std::uint32_t line);
  /// `written` is a regular expression with its `~` and quotes.
  Symbol pattern(std::string_view written, std::uint32_t line);
  /// A symbol that derives any of the `alternatives`, whose left sides do not matter.
  Symbol group(std::vector<RuleSpec> alternatives);
  /// A symbol that derives `symbol` as often as `mark` says, which is ?, * or +.
  Symbol repeat(Symbol symbol, char mark, std::uint32_t line);
  /// The same from `least` to `most` times, in one way for each number. None for `most` is no end.
  Symbol repeat(Symbol symbol, std::uint32_t least, std::uint32_t most, std::uint32_t line);
  /// A rule that is already there is noted as a repeat.
  void add(const RuleSpec& spec);
  void declare_start(std::string_view name, std::uint32_t line);
  /// Replaces the option start by the symbol that it means, as ABNF ignores case and a feature
  /// grammar takes a category.
  void respell_start(std::string name) { respelled_start_ = std::move(name); }
  void declare_tokens(Tokens way) { grammar_.declarations_.tokens = way; }
  /// What may stand between words. With this call, white space no longer may.
  std::vector<Skip>& skips();
  WordTraits& traits(Symbol word) { return grammar_.declarations_.traits[word]; }
  void declare_code_points() { grammar_.declarations_.has_code_points = true; }
  void prefer_plain_names() { grammar_.declarations_.prefers_plain_names = true; }
  /// Of the trees of `X+`, those with a single `X` then come first, as they do for `X*`.
  void list_fewest_repeats_first() { fewest_repeats_first_ = true; }
  void declare_rule_priorities() { grammar_.declarations_.has_rule_priorities = true; }

  /// Begins a level of precedence that binds tighter than those before it.
  void add_level(Associativity associativity, std::uint32_t line);
  /// Puts an operator on the last level. Returns the line that has done so before, or else 0.
  std::uint32_t add_operator(const std::string& spelling, std::uint32_t line);
  /// For a rule that takes its precedence from that operator, which may be declared later.
  std::uint16_t precedence_of(const std::string& spelling, std::uint32_t line);
  bool has_level(const std::string& spelling) const;

  /// For a feature grammar: the atoms of its rules' categories, and the category of a root.
  void declare_features(features::Atoms atoms, features::WrittenCategories start) {
    atoms_ = std::move(atoms);
    start_category_ = std::move(start);
  }

  void declare_activities() { grammar_.has_activities_ = true; }
  void warn(std::uint32_t line, std::string message) {
    grammar_.warnings_.push_back({line, std::move(message)});
  }

  void warn_of_nltk(std::uint32_t line, std::string message) {
    grammar_.warnings_.push_back({line, std::move(message), true});
  }

  /// `start`, unless empty, replaces the declared start symbol.
  /// Throws `Error` if there is no rule, or none for the start symbol.
  Grammar finish(std::string_view start) &&;

 private:
  using Names = boost::unordered_flat_map<std::string_view, Symbol, std::hash<std::string_view>>;

  Symbol intern(Names& names, std::string_view name, std::uint32_t line);
  std::string spell(Symbol symbol) const;
  std::string spell(const RuleSpec& spec) const;
  /// Makes a helper of that name with `rules`, unless it exists. `none<Symbol>` on a right side
  /// stands for the helper itself.
  Symbol add_helper(const std::string& name, std::vector<RuleSpec> rules);
  /// With `shape_key` above 0, it is not the same as another nonterminal of that name.
  Symbol helper_named(const std::string& name, std::size_t shape_key, std::uint32_t line);
  std::uint32_t number_of(const RuleShape& shape);
  std::size_t shape_key_of(const std::vector<RuleSpec>& rules);
  bool is_lexical(const RuleSpec& spec) const;
  void add_rule(const RuleSpec& spec);
  void add_tag(RuleSpec spec);
  void add_undefined_tags();
  void check_operators() const;
  bool repeats(const RuleSpec& spec, const Rule& rule);
  void renumber();
  void label_words();
  void find_fan_outs();
  void add_features();
  void choose_start(std::string_view start);

  Grammar grammar_;
  std::deque<std::string> names_;  // by symbol; the maps' keys point into it
  Names nonterminals_;
  Names helpers_;
  Names words_;
  Names patterns_;
  boost::unordered_flat_map<std::size_t, RuleId> by_hash_;
  std::map<std::string, std::uint16_t> operators_;  // their numbers, from 1
  std::map<RuleShape, std::uint32_t> shapes_;
  // Helpers that are written alike may differ in their shapes.
  std::map<std::vector<std::uint32_t>, std::size_t> shape_keys_;
  std::map<std::pair<std::string, std::size_t>, Symbol> shaped_helpers_;
  std::map<Symbol, std::size_t> helper_shape_keys_;
  std::optional<features::Atoms> atoms_;
  features::WrittenCategories start_category_;
  Table<RuleId, features::Term> terms_;
  Table<RuleId, std::string> texts_;
  std::vector<RuleId> without_head_;  // of the feature rules
  bool fewest_repeats_first_ = false;
  bool tagged_;
  std::set<Symbol> tags_;
  std::string respelled_start_;
  std::string declared_start_;
  std::uint32_t start_line_ = 0;
};

}  // namespace troupe::detail
