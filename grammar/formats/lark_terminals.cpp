#include "grammar/formats/lark_terminals.hpp"

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/python_regex.hpp"
#include "grammar/model/regular_expression.hpp"

namespace troupe::detail {
namespace {

/// Gives the errors of `work` their place.
auto at_place(const std::string& source, std::uint32_t line, const std::string& what, auto work) {
  const auto placed = [&](const Error& error) {
    return fmt::format("{}:{}: {} is refused: {}", source, line, visible(what),
                       visible(error.what()));
  };
  try {
    return work();
  } catch (const Error& error) {
    if (typeid(error) == typeid(Error)) throw Error(placed(error));
    if (typeid(error) == typeid(LimitError)) throw LimitError(placed(error));
    throw;
  }
}

}  // namespace

std::string LarkTerminals::Terminal::regex() const {
  std::string body;
  for (const char byte : text) {
    const auto code = static_cast<unsigned char>(byte);
    if (is_string && code < 0x80 && !is_alphanumeric(code)) body += '\\';
    body += byte;
  }
  // A comment in a verbose expression must not take the bracket.
  const char* const end = flags.find('x') == std::string::npos ? ")" : "\n)";
  return flags.empty() ? body : "(?" + flags + ':' + body + end;
}

// NOLINTBEGIN(misc-no-recursion): `depth_` is limited
const LarkTerminals::Terminal& LarkTerminals::of(const LarkDefinition& definition) {
  if (const auto known = known_.find(definition.name); known != known_.end()) return known->second;
  if (!begun_.insert(definition.name).second) {
    refuse_at(definition.source, definition.line,
              definition.name + " is defined by itself, which only a rule may be");
  }
  return known_[definition.name] = of(definition.body, definition.source);
}

LarkTerminals::Terminal LarkTerminals::of(const LarkExpression& expression,
                                          const std::string& source) {
  const auto refuse_past = [&](std::size_t limit, std::string_view what) {
    throw LimitError(fmt::format("{}:{}: the terminal is past the limit of {} {}", source,
                                 expression.line, limit, what));
  };
  if (++depth_ > 3 * limits::terminal_nesting)
    refuse_past(limits::terminal_nesting, "groups and terminals inside each other");
  Terminal made = join(expression, source);
  if (made.text.size() > limits::terminal_bytes) refuse_past(limits::terminal_bytes, "bytes");
  --depth_;
  return made;
}

LarkTerminals::Terminal LarkTerminals::join(const LarkExpression& expression,
                                            const std::string& source) {
  using Kind = LarkExpression::Kind;
  const auto& [kind, line, text, parts, flags, least, most, kept] = expression;
  if (kind == Kind::string || kind == Kind::regex) return {text, kind == Kind::string, flags};
  if (kind == Kind::name) {
    const LarkDefinition& named = definitions_.find(text, source, line);
    if (!is_lark_terminal(text) || named.mode == LarkDefinition::Mode::declare || !parts.empty())
      refuse_at(source, line,
                "a terminal can have only terminals that are defined, and not " + text);
    return of(named);
  }
  if (!text.empty()) refuse_at(source, line, "a terminal can have no alias");
  if (kind == Kind::repeat) {
    return {fmt::format("(?:{}){{{},{}}}", of(parts[0], source).regex(), least,
                        most == none<std::uint32_t> ? "" : std::to_string(most))};
  }
  if (parts.size() == 1) return of(parts[0], source);

  using Rank = std::tuple<std::uint64_t, std::uint64_t, std::size_t>;
  std::vector<std::pair<Rank, std::string>> ranked;
  std::size_t bytes = 0;
  for (const LarkExpression& part : parts) {
    const Terminal own = of(part, source);
    ranked.emplace_back(Rank(), own.regex());
    if ((bytes += own.text.size()) > limits::terminal_bytes) break;
    if (kind == Kind::sequence) continue;
    const auto [shortest, longest] = at_place(source, part.line, "the regular expression", [&] {
      return width_of(parse_python_regex(ranked.back().second));
    });
    ranked.back().first = {longest, shortest, own.text.size()};
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  std::string joined;
  for (const auto& entry : ranked)
    joined += (kind == Kind::choice && &entry != ranked.data() ? "|" : "") + entry.second;
  return {kind == Kind::choice ? "(?:" + joined + ')' : joined};
}
// NOLINTEND(misc-no-recursion)

std::string LarkTerminals::written(const Terminal& terminal, const std::string& what,
                                   const std::string& source, std::uint32_t line) {
  return at_place(source, line, what, [&] {
    Regex regex = parse_python_regex(terminal.regex());
    if (width_of(regex).first == 0) throw Error("it can match no characters, and a word has some");
    const std::string expression = re2_expression(std::move(regex));
    if (const std::string fault = pattern_fault(expression); !fault.empty())
      throw Error("RE2 cannot take it: " + fault.substr(0, fault.find(':')));
    return "~~'" + expression + "'";
  });
}

}  // namespace troupe::detail
