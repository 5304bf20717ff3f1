// Makes one regular expression of each of Lark's terminals, in the way that Lark does: it joins the
// parts as text, and puts the alternatives that can match most first.

#pragma once

#include <map>
#include <set>
#include <string>

#include "grammar/formats/lark_definitions.hpp"

namespace troupe::detail {

class LarkTerminals {
 public:
  /// A string, or a regular expression in Python's syntax.
  struct Terminal {
    std::string text;
    bool is_string = false;
    std::string flags = {};

    std::string regex() const;
  };

  /// `definitions` must outlive it. All functions throw `Error` with the place of a mistake.
  explicit LarkTerminals(const LarkDefinitions& definitions) : definitions_(definitions) {}

  const Terminal& of(const LarkDefinition& definition);
  Terminal of(const LarkExpression& expression, const std::string& source);
  /// The regular expression in Troupe's notation. `what` is its name in messages.
  static std::string written(const Terminal& terminal, const std::string& what,
                             const std::string& source, std::uint32_t line);

 private:
  Terminal join(const LarkExpression& expression, const std::string& source);

  const LarkDefinitions& definitions_;
  std::map<std::string, Terminal> known_;
  std::set<std::string> begun_;
  std::size_t depth_ = 0;
};

}  // namespace troupe::detail
