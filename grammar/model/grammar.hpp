// A grammar as its author wrote it: symbols, rules and where they stand in the file.

#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/containers/ids.hpp"
#include "grammar/model/declarations.hpp"
#include "grammar/model/operand_order.hpp"

namespace troupe::detail {

namespace features {
struct FeatureRules;
}

struct Rule {
  Symbol left;
  std::uint32_t first;   ///< where its right side begins among all right sides
  std::uint32_t length;  ///< of its right side
  std::uint32_t head;    ///< index into its right side; 0 if that is empty
  std::uint32_t line;
  bool weighted;             ///< whether a weight was written
  bool shuffle;              ///< whether the words of its right side's symbols interleave
  std::uint16_t precedence;  ///< its `%prec`, as a number from 1 among the operators; 0 if none
  double weight;
};

/// A rule with a dot after some of its symbols.
struct RuleDot {
  RuleId rule;
  std::uint32_t depth;
};

/// A feature grammar is of the kind of its backbone, which is context-free.
enum class GrammarKind { cfg, shuffle, lcfrs };

/// What stands on the left side of an LCFRS rule: one argument of a child, or the end of an
/// argument. The children are the rule's nonterminals and words, and make up its right side.
struct Variable {
  std::uint32_t child;  ///< none for the end
  std::uint32_t argument = 0;

  bool is_end() const { return child == none<std::uint32_t>; }
  bool operator==(const Variable&) const = default;
};

/// Something in a grammar's file that is read, but not as its author may think.
struct ReaderWarning {
  std::uint32_t line;
  std::string message;
  bool is_about_nltk = false;  ///< if so, only a check of the grammar reports it
};

/// A rule that the file states again.
struct RepeatedRule {
  RuleId rule;
  std::uint32_t line;
  bool differs;  ///< in weight, head or precedence; those of the first statement hold
};

/// How the notation writes a line end as a word.
inline constexpr std::string_view line_end_pattern = R"(~'\n')";

enum class StartOrigin { first_rule, directive, option };

/// Takes the place of a grammar's nonterminals and rules with variants of them, each of which has
/// some of the original's trees.
struct GrammarVariants {
  struct Rule {
    RuleId origin;
    Symbol left;
    std::vector<Symbol> right;  ///< the words are numbered after these nonterminals
  };

  Table<Symbol, Symbol> origins;  ///< of the nonterminals; the first is the start symbol
  std::vector<Rule> rules;
};

/// Other nonterminals and rules for a grammar's words.
struct ReplacementRules {
  struct Nonterminal {
    std::string name;
    bool is_helper;
  };
  struct Part {
    Symbol symbol;
    bool is_word = false;  ///< if so, it has its number in that grammar
  };
  struct Rule {
    Symbol left;
    std::vector<Part> right;
    double weight = 1;
    bool shuffle = false;
    OperandOrder order = {};
  };

  Table<Symbol, Nonterminal> nonterminals;  ///< the first is the start symbol
  std::vector<Rule> rules;
};

/// Nonterminals are numbered first. Words follow, in sorted order.
/// Immutable; `GrammarBuilder` makes one.
class Grammar {
 public:
  /// The file's name, for messages.
  const std::string& source() const { return source_; }
  GrammarKind kind() const { return kind_; }
  Symbol start() const { return start_; }
  StartOrigin start_origin() const { return start_origin_; }

  std::size_t symbol_count() const { return names_.size(); }
  std::size_t nonterminal_count() const { return nonterminal_count_; }
  std::size_t word_count() const { return names_.size() - nonterminal_count_; }
  IdRange<Symbol> nonterminals() const { return {0, nonterminal_count_}; }
  IdRange<Symbol> words() const { return {nonterminal_count_, names_.size()}; }
  bool is_word(Symbol symbol) const { return raw(symbol) >= nonterminal_count_; }
  /// A helper and a pattern are named as they are written, such as `(',' N)*` and `~'[0-9]+'`.
  const std::string& name(Symbol symbol) const { return names_[symbol]; }
  /// Whether a nonterminal stands for a group or an operator. Trees show only its children.
  bool is_helper(Symbol symbol) const { return !is_word(symbol) && helper_or_pattern_[symbol]; }
  /// Whether a word is a regular expression.
  bool is_pattern(Symbol symbol) const { return is_word(symbol) && helper_or_pattern_[symbol]; }
  bool has_helpers() const { return has_helpers_; }
  bool has_patterns() const { return has_patterns_; }
  /// How many arguments a symbol has.
  std::uint32_t fan_out(Symbol symbol) const { return fan_outs_.empty() ? 1 : fan_outs_[symbol]; }
  /// Whether its words are a process's activities, in which `_` may be typed for a space.
  bool has_activities() const { return has_activities_; }
  /// The line of a symbol's first rule, or of its first use if it has no rule.
  std::uint32_t line(Symbol symbol) const;

  std::optional<Symbol> find_word(std::string_view text) const;
  std::optional<Symbol> find_nonterminal(std::string_view name) const;
  /// Variants share their name, and so do helpers that differ only in their shapes.
  std::vector<Symbol> nonterminals_named(std::string_view name) const;

  std::size_t rule_count() const { return rules_.size(); }
  IdRange<RuleId> rules() const { return rules_.ids(); }
  const Rule& rule(RuleId id) const { return rules_[id]; }
  std::span<const Symbol> right(RuleId id) const {
    return {right_sides_.data() + rules_[id].first, rules_[id].length};
  }
  /// Among a shuffle's operands; empty for any other rule.
  const OperandOrder& order(RuleId id) const {
    static const OperandOrder no_order;
    const auto found = orders_.find(id);
    return found == orders_.end() ? no_order : found->second;
  }
  /// The arguments of a rule's left side, each with its end. Not for a shuffle.
  std::vector<Variable> yield(RuleId id) const;
  std::span<const RuleId> rules_of(Symbol symbol) const { return rules_of_[symbol]; }
  /// Symbol occurrences in all rules, left sides included.
  std::size_t occurrence_count() const { return rules_.size() + right_sides_.size(); }
  const std::vector<RepeatedRule>& repeats() const { return repeats_; }
  const std::vector<ReaderWarning>& warnings() const { return warnings_; }

  /// Null unless it is a feature grammar.
  const features::FeatureRules* features() const { return features_.get(); }
  /// The first rule with the same symbols. Only in a feature grammar can that be another.
  RuleId backbone(RuleId id) const { return features_ ? backbones_[id] : id; }

  const Declarations& declarations() const { return declarations_; }
  const WordTraits& traits(Symbol word) const;
  /// The operator that a rule's `%prec` names; null if it has none.
  const Operator* precedence(RuleId id) const {
    const std::size_t number = rules_[id].precedence;
    return number == 0 ? nullptr : &declarations_.operators[number - 1];
  }

  /// A word's text, or for one that would not be legible, the name that the grammar gives it.
  const std::string& word_label(Symbol word) const {
    return traits(word).label.empty() ? name(word) : traits(word).label;
  }

  /// Whether any rule has a `RuleShape`.
  bool has_shapes() const { return shapes_.size() > 1; }
  bool has_tags() const {
    return std::ranges::any_of(shapes_, [](const RuleShape& own) { return !own.tags.empty(); });
  }
  const RuleShape& shape(RuleId id) const { return shapes_[has_shapes() ? shape_of_[id] : 0]; }
  /// Of the rule's node in a tree.
  const std::string& label(RuleId id) const {
    return has_shapes() && !shape(id).alias.empty() ? shape(id).alias : name(rules_[id].left);
  }

  /// The grammar of `variants`. Each has the name of its origin, so trees are in this one's rules.
  Grammar with_variants(const GrammarVariants& variants) &&;
  /// A grammar of `other`, whose words are these in the same order, and are matched alike.
  Grammar with_rules(const ReplacementRules& other) const;
  /// The grammar that this one has variants of, or else this one.
  const Grammar& written() const { return written_ ? *written_ : *this; }
  /// In that grammar.
  RuleId origin(RuleId id) const { return written_ ? rule_origins_[id] : id; }
  Symbol origin(Symbol symbol) const { return written_ ? symbol_origins_[symbol] : symbol; }

  /// A symbol in the grammar's notation: a word has its quotes, and one of several variants its
  /// number, as in `E/2`.
  std::string spell(Symbol symbol) const;
  /// A rule in the grammar's notation, without head or weight.
  std::string spell(RuleId id) const;
  /// A rule of an LCFRS, with a dot before that index of its yield.
  std::string spell_with_arguments(RuleId id, std::size_t dot = SIZE_MAX) const;

  /// A copy for spelling, in which the nonterminals have other names.
  Grammar renamed(const Table<Symbol, std::string>& names) const;
  /// A copy for weighing its forests otherwise.
  Grammar reweighted(const Table<RuleId, double>& weights) const;

 private:
  friend class GrammarBuilder;

  /// Fills the tables that find rules and nonterminals.
  void index();

  std::string source_;
  GrammarKind kind_ = GrammarKind::cfg;
  bool has_helpers_ = false;
  bool has_patterns_ = false;
  bool has_activities_ = false;
  Symbol start_{};
  StartOrigin start_origin_ = StartOrigin::first_rule;
  std::size_t nonterminal_count_ = 0;
  Table<Symbol, std::string> names_;
  Table<Symbol, std::uint32_t> first_use_;
  std::vector<std::pair<std::size_t, Symbol>>
      by_name_;  // nonterminals, sorted by their names' hashes
  Table<RuleId, Rule> rules_;
  std::vector<Symbol> right_sides_;
  Lists<Symbol, RuleId> rules_of_;
  std::vector<RepeatedRule> repeats_;
  std::vector<ReaderWarning> warnings_;
  Table<Symbol, bool> helper_or_pattern_;
  Declarations declarations_;
  std::vector<RuleShape> shapes_{1};
  Table<RuleId, std::uint32_t> shape_of_;  // empty without shapes
  std::map<RuleId, OperandOrder> orders_;
  // Only for variants.
  std::shared_ptr<const Grammar> written_;
  Table<RuleId, RuleId> rule_origins_;
  Table<Symbol, Symbol> symbol_origins_;
  Table<Symbol, std::uint32_t> variant_numbers_;  // 0 for an only one
  // Only for a feature grammar.
  std::shared_ptr<const features::FeatureRules> features_;
  Table<RuleId, RuleId> backbones_;
  // Only for an LCFRS.
  Table<Symbol, std::uint32_t> fan_outs_;
  Table<RuleId, std::vector<Variable>> yields_;
};

std::vector<std::string> names_of(const Grammar& grammar, std::span<const Symbol> symbols);
/// The names of the nonterminals that have rules, without the helpers.
std::vector<std::string_view> defined_names(const Grammar& grammar);

/// A word as a grammar's file has it. The line end becomes a regular expression.
std::string quoted_word(std::string_view text);
/// A nonterminal in the form that a grammar's file has for any name.
std::string quoted_name(std::string_view name);

}  // namespace troupe::detail
