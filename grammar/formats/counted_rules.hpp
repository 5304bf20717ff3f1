// What the formats of treebank tools share: rules with counts, which become relative frequencies,
// and a lexicon in a `.lex` file beside them, with a word a line and then its tags.

#pragma once

#include <functional>
#include <map>
#include <span>

#include "grammar/formats/clauses.hpp"
#include "grammar/formats/formats.hpp"

namespace troupe::detail {

class CountedRules {
 public:
  using Fields = std::span<const std::string_view>;

  /// Both must outlive it. With `fan_out_suffix`, each name ends in its fan-out, but for a tag that
  /// has a count.
  CountedRules(const GrammarFile& file, GrammarBuilder& builder, bool fan_out_suffix)
      : file_(file), builder_(builder), suffix_(fan_out_suffix ? "1" : "") {}

  /// Calls `read_rule` for each line of the grammar file that is not blank.
  void read_rules(const std::function<void(Fields)>& read_rule);
  /// `count` is a number, or a fraction such as 1/3. The counts of a repeated rule add up.
  void add(Clause clause, std::string_view count);
  /// Returns whether the file is there.
  bool read_lexicon();
  /// Throws `Error` with the current line.
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void refuse_without_lexicon(std::string_view format) const;

  /// The rule that makes `word` a `tag`.
  Clause entry(std::string tag, std::string_view word, std::uint32_t line);
  std::vector<Clause>& clauses() { return clauses_; }
  bool has_rules(const std::string& name) const { return totals_.contains(name); }

  /// The start symbol is the first of `roots` that has rules, or else the first symbol that stands
  /// on no right side. If `context_free`, each clause has its children in the order of their words.
  void finish(std::span<const std::string_view> roots, bool context_free);

 private:
  void read_lines(LineReader lines, const std::function<void(std::string_view)>& read_line);
  void read_entry(std::string_view line);
  void choose_start(std::span<const std::string_view> roots);
  void add_context_free(const Clause& clause);
  std::string lexicon_path() const;

  const GrammarFile& file_;
  GrammarBuilder& builder_;
  std::string suffix_;
  std::string source_;
  std::uint32_t line_ = 0;
  std::vector<Clause> clauses_;
  std::size_t rule_count_ = 0;  // the clauses after these are from the lexicon
  std::map<std::string, double> totals_;
  std::map<std::string, std::size_t> by_text_;  // the indices of the clauses
};

}  // namespace troupe::detail
