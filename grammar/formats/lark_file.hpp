// Parses one file in Lark's notation into definitions and directives.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "grammar/formats/formats.hpp"

namespace troupe::detail {

struct LarkExpression {  // NOLINT(misc-no-recursion): as deep as `limits::terminal_nesting`
  enum class Kind : std::uint8_t { choice, sequence, repeat, name, string, regex };

  Kind kind;
  std::uint32_t line;
  /// A name; the characters of a string; a regular expression; the alias of a sequence.
  std::string text = {};
  std::vector<LarkExpression> parts = {};  ///< for a name, the arguments of its template
  std::string flags = {};
  std::uint32_t least = 0;
  std::uint32_t most = 0;  ///< none is no end
  bool kept = false;       ///< whether it is a template's argument from a rule that keeps all words
};

struct LarkDefinition {
  enum class Mode : std::uint8_t { define, override, extend, declare };

  std::string name;
  std::string source;
  std::uint32_t line;
  Mode mode = Mode::define;
  std::vector<std::string> parameters = {};
  int priority = 0;
  bool keeps_all = false;      ///< `!rule`
  bool inline_single = false;  ///< `?rule`
  LarkExpression body = {};    ///< a choice of sequences
};

struct LarkFile {
  struct Import {
    std::vector<std::string> path;
    bool relative;
    std::uint32_t line;
    std::map<std::string, std::string> names;  ///< there, and here
  };

  /// Throws `Error` with the place of the first mistake.
  explicit LarkFile(const GrammarFile& file);

  std::vector<Import> imports;  ///< one for each path
  std::vector<LarkDefinition> definitions;
  std::vector<LarkExpression> ignored;
};

/// Whether a name is a terminal's and not a rule's. An imported one has a path before it.
bool is_lark_terminal(std::string_view name);

}  // namespace troupe::detail
