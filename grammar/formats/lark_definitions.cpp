#include "grammar/formats/lark_definitions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// They match what the terminals of these names match in Lark's own modules.
constexpr std::string_view common_terminals = R"lark(
DIGIT: /[0-9]/
HEXDIGIT: /[0-9A-Fa-f]/
INT: /[0-9]+/
SIGNED_INT: /[-+]?[0-9]+/
DECIMAL: /(?:[0-9]+\.[0-9]*|\.[0-9]+)/
_EXP: /[Ee][-+]?[0-9]+/
FLOAT: /(?:[0-9]+[Ee][-+]?[0-9]+|(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?)/
SIGNED_FLOAT: /[-+]?/ FLOAT
NUMBER: /(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?/
SIGNED_NUMBER: /[-+]?/ NUMBER
_STRING_INNER: /[^\n]*?/
_STRING_ESC_INNER: /(?:[^\\\n]|\\[^\n])*?/
ESCAPED_STRING: /"(?:[^"\\\n]|\\[^\n])*"/
LCASE_LETTER: /[a-z]/
UCASE_LETTER: /[A-Z]/
LETTER: /[A-Za-z]/
WORD: /[A-Za-z]+/
CNAME: /[A-Z_a-z][0-9A-Z_a-z]*/
WS_INLINE: /[\t ]+/
WS: /[\t\n\f\r ]+/
CR: /\x0d/
LF: /\x0a/
NEWLINE: /(?:\r?\n)+/
SH_COMMENT: /#.*/
CPP_COMMENT: /\/{2}.*/
C_COMMENT: /\/\*.*?\*\//s
SQL_COMMENT: /--.*/
)lark";
constexpr std::string_view unicode_terminals = R"lark(
WS_INLINE: /[\t \u00a0]+/
WS: /[\t\n\f\r \u00a0]+/
)lark";

// NOLINTNEXTLINE(misc-no-recursion): as deep as `limits::terminal_nesting`
void rename_in(LarkExpression& expression, const auto& rename) {
  const bool named = expression.kind == LarkExpression::Kind::name ||
                     expression.kind == LarkExpression::Kind::sequence;
  if (named && !expression.text.empty()) expression.text = rename(expression.text);
  for (LarkExpression& part : expression.parts) rename_in(part, rename);
}

}  // namespace

LarkDefinitions::LarkDefinitions(const GrammarFile& file) : siblings_(file.siblings) {
  load(file, "", [](const std::string& name) { return name; });
}

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`
void LarkDefinitions::load(const GrammarFile& file, const std::string& folder,
                           const Renaming& rename) {
  LarkFile parsed(file);
  for (const LarkFile::Import& import : parsed.imports) import_file(file, folder, import, rename);
  const bool is_main = importing_.empty();
  for (LarkDefinition& definition : parsed.definitions) {
    definition.name = rename(definition.name);
    for (std::string& parameter : definition.parameters) parameter = rename(parameter);
    rename_in(definition.body, rename);
    if (is_main) own_.push_back(definition.name);
    define(std::move(definition));
  }
  if (!is_main) return;
  ignored_ = std::move(parsed.ignored);
  for (const LarkFile::Import& import : parsed.imports) {
    for (const auto& entry : import.names) own_.push_back(entry.second);
  }
}

void LarkDefinitions::import_file(const GrammarFile& user, const std::string& folder,
                                  const LarkFile::Import& import, const Renaming& rename) {
  const std::string path = fmt::format("{}{}.lark", folder, fmt::join(import.path, "/"));
  if (std::ranges::count(importing_, path) > 0)
    refuse_at(user.name, import.line, path + " imports itself");
  if (++imports_ > limits::imports || importing_.size() == limits::terminal_nesting) {
    throw LimitError(
        fmt::format("{}:{}: the imports are past the limit of {}, or of {} inside each other",
                    user.name, import.line, limits::imports, limits::terminal_nesting));
  }
  const std::string prefix = fmt::format("{}", fmt::join(import.path, "__"));
  std::optional<std::string> text;
  if (!import.relative && prefix == "common") text = common_terminals;
  if (!import.relative && prefix == "unicode") text = unicode_terminals;
  if (!text) text = siblings_(path);
  if (!text) {
    refuse_at(user.name, import.line,
              path + " is not beside this file; only common and unicode need not be");
  }
  // What is not imported by name gets the path before its name.
  const Renaming inner = [&](const std::string& name) {
    if (const auto own = import.names.find(name); own != import.names.end())
      return rename(own->second);
    return rename(name[0] == '_' ? '_' + prefix + '_' + name : prefix + "__" + name);
  };
  const std::string source =
      std::filesystem::path(user.name).replace_filename(path.substr(folder.size()));
  importing_.push_back(path);
  load({source, *text}, path.substr(0, path.rfind('/') + 1), inner);
  importing_.pop_back();
  for (const auto& [name, own] : import.names) {
    if (!definitions_.contains(rename(own)))
      refuse_at(user.name, import.line, fmt::format("{} has no {}", path, name));
    if (is_lark_terminal(name) != is_lark_terminal(own))
      refuse_at(user.name, import.line,
                "a terminal cannot be imported as a rule, nor a rule as one");
  }
}
// NOLINTEND(misc-no-recursion)

void LarkDefinitions::define(LarkDefinition definition) {
  using Mode = LarkDefinition::Mode;
  const auto known = definitions_.find(definition.name);
  const bool changes = definition.mode == Mode::override || definition.mode == Mode::extend;
  if (changes != (known != definitions_.end())) {
    refuse_at(definition.source, definition.line,
              definition.name + (changes ? " is not defined before this line"
                                         : " is defined twice; join its alternatives with |"));
  }
  if (definition.mode != Mode::extend) {
    const std::string name = definition.name;
    definitions_[name] = std::move(definition);
    return;
  }
  std::vector<LarkExpression>& alternatives = known->second.body.parts;
  alternatives.insert(alternatives.begin(), definition.body.parts.begin(),
                      definition.body.parts.end());
}

const LarkDefinition& LarkDefinitions::find(const std::string& name, const std::string& source,
                                            std::uint32_t line) const {
  if (const auto found = definitions_.find(name); found != definitions_.end()) return found->second;
  std::string hint;
  if (common_terminals.find('\n' + name + ':') != std::string_view::npos) {
    hint = "; add %import common." + name;
  } else {
    hint = did_you_mean(nearest(name, std::vector<std::string_view>(own_.begin(), own_.end())));
  }
  refuse_at(source, line, name + " is not defined" + hint);
}

}  // namespace troupe::detail
