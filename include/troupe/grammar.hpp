// Grammars: reading them, checking them, and the engines and restrictions that fit them.

#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/grammar_rule.hpp"
#include "troupe/limits.hpp"
#include "troupe/semantics.hpp"
#include "troupe/tokens.hpp"

namespace troupe {

namespace detail {
struct Access;
struct LoadedGrammar;
}  // namespace detail

struct GrammarOptions {
  std::string start = {};     ///< unless empty, it replaces the file's start symbol
  std::string encoding = {};  ///< if empty, it is detected
  bool ignore_case = false;
  Limits limits = {};      ///< on loading it, and restrictions; a timeout is at least a second
  bool precedence = true;  ///< if not, the file's precedence is ignored
  /// Whether input words are `word/TAG`. The tag is then the word's parent, at weight 1.
  bool tagged = false;
  /// Each is `REGEX=WORD`. A word that no rule has is read as the WORD of the first expression that
  /// matches all of it.
  std::vector<std::string> unknown = {};
};

/// The texts from which a grammar is read.
struct GrammarFiles {
  std::string name = "<text>";  ///< for messages
  std::string text = {};
  /// By their names, the files that it needs beside it, such as imports or a lexicon.
  std::map<std::string, std::string> siblings = {};
};

/// What a grammar is, and how large.
struct GrammarSummary {
  enum class Kind { context_free, shuffle, lcfrs, features };
  enum class StartOrigin { first_rule, directive, option };

  std::string file;
  Kind kind = Kind::context_free;
  std::string start;
  StartOrigin start_origin = StartOrigin::first_rule;
  /// As they are written, without those that stand for groups and operators.
  std::size_t rules = 0;
  std::size_t nonterminals = 0;
  std::size_t words = 0;
  bool has_regular_expressions = false;
  /// The network's agents: left sides, first right symbols, and later right symbols.
  std::size_t type1_agents = 0;
  std::size_t type2_agents = 0;
  std::size_t type3_agents = 0;
  Tokens tokens = Tokens::words;  ///< what `Tokens::declared` means for it
  bool has_skips = false;         ///< whether it says what may stand between words
  bool has_weights = false;
};

/// Something that a grammar's author should know about one of its symbols.
struct GrammarFinding {
  std::string kind;  ///< such as "unreachable"; docs/grammars.md lists them
  std::string symbol;
  std::size_t line = 0;
  bool warning = false;  ///< else it is only a note
  std::string message;
};

struct EngineInfo {
  std::string_view name;  ///< it lasts as long as the program
  bool has_table = false;
  bool has_steps = false;
  bool has_agents = false;    ///< whether a cluster can split it, and its messages can be traced
  bool takes_graphs = false;  ///< whether it parses lattices and patterns
};

/// All engines. The first that takes a grammar is its default, but for a large LCFRS.
std::vector<EngineInfo> engines();

class Grammar {
 public:
  enum class Case { exact, ignored };  ///< whether letter case tells words apart

  /// Reads a grammar file. `start`, unless empty, replaces its start symbol. Throws `Error`.
  static Grammar load(const std::string& path, std::string_view start = {},
                      Case letters = Case::exact);
  /// The same for a grammar's text.
  static Grammar from_text(std::string_view text, std::string_view start = {},
                           Case letters = Case::exact);
  /// As `load`, with all options. The path "-" is standard input.
  static Grammar read(const std::string& path, const GrammarOptions& options);

  /// The same for texts in memory. Their encoding is always detected.
  static Grammar from_files(const GrammarFiles& files, const GrammarOptions& options = {});
  /// Each rule has its number, from 1, as its line. Accents are composed, as in all input.
  static Grammar from_rules(std::span<const GrammarRule> rules, const GrammarOptions& options = {});
  /// With these and the same options, `from_files` makes this grammar again on any machine.
  GrammarFiles files() const;

  /// The same files and options with another start symbol. It reads no file again. Throws `Error`.
  Grammar with_start(std::string_view start) const;

  GrammarSummary summary() const;
  /// What the reader has passed over, and nonterminals without rules. Each has its place.
  std::vector<std::string> warnings() const;
  /// All findings, with those of `engine`, in the order of their lines.
  std::vector<GrammarFinding> check(std::string_view engine = {}) const;
  /// The engine of that name, or for an empty one, the default. Throws `Error` if there is none, or
  /// if it cannot take this grammar, `filtered` or not.
  EngineInfo choose_engine(std::string_view name = {}, bool filtered = false) const;

  /// Reads a restriction file. Throws `Error` for a line that is malformed or names no rule.
  Restrictions load_restrictions(const std::string& path, const std::string& encoding = {}) const;
  Restrictions restrictions_from_text(std::string_view text) const;

 private:
  friend detail::Access;
  Grammar() = default;

  std::shared_ptr<const detail::LoadedGrammar> data_;
};

}  // namespace troupe
