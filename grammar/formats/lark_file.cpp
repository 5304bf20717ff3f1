#include "grammar/formats/lark_file.hpp"

#include <fmt/format.h>

#include <charconv>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/character_set.hpp"
#include "grammar/formats/cursor.hpp"

namespace troupe::detail {
namespace {

bool in_lark_name(char32_t code) { return code < 0x80 && (is_alphanumeric(code) || code == '_'); }

class LarkScanner : TextCursor {
 public:
  LarkScanner(const GrammarFile& file, LarkFile& result)
      : TextCursor(file), source_(file.name), result_(result) {}

  void read() {
    while (skip_lines()) {
      take("%") ? read_directive() : read_definition(LarkDefinition::Mode::define);
      if (more()) refuse_symbol();
    }
  }

 private:
  using Kind = LarkExpression::Kind;

  /// Skips spaces and comments. Returns whether the statement goes on. It does so on the next line
  /// after a backslash, inside brackets, and if that begins with a bar.
  bool more() {
    for (poll_budget();;) {
      take_while([](char32_t code) { return code != '\n' && is_space(code); });
      if (rest().starts_with("//") || rest().starts_with('#')) take(rest().find('\n'));
      if (rest().starts_with('\\') && trimmed(rest().substr(1, rest().find('\n'))).empty()) {
        take(rest().find('\n'));
        take("\n");
      } else if (!rest().starts_with('\n')) {
        return !rest().empty();
      } else if (depth_ > 0 || bar_follows()) {
        return skip_lines();
      } else {
        return false;
      }
    }
  }

  static bool skip_lines(TextCursor& cursor) { return cursor.skip_line_comments({"//", "#"}); }
  bool skip_lines() { return skip_lines(*this); }

  bool bar_follows() const {
    TextCursor ahead = here();
    return skip_lines(ahead) && ahead.rest().starts_with('|');
  }

  bool next_is(std::string_view text) { return more() && take(text); }
  void expect(std::string_view text) {
    if (!next_is(text)) fail(fmt::format("expected {}", text));
  }

  [[noreturn]] void refuse_symbol() const {
    if (rest().starts_with('\'')) fail("Lark's strings stand in double quotes");
    if (rest().starts_with(':')) fail("a second colon; each rule needs a line of its own");
    refuse_character();
  }

  std::string take_name() {
    more();
    const TextCursor start = here();
    const std::string_view name = take_while(in_lark_name);
    const auto has = [&](char first, char last) {
      return std::ranges::any_of(name, [&](char byte) { return byte >= first && byte <= last; });
    };
    if (name.empty()) fail("expected a name");
    if (has('a', 'z') == has('A', 'Z'))
      start.fail("a rule's name is in lower case, and a terminal's in upper case");
    return std::string(name);
  }

  template <class Number>
  Number take_number() {
    more();
    const TextCursor start = here();
    const auto number = number_of<Number>(take(rest().find_first_not_of("+-0123456789")));
    if (!number) start.fail("expected a number");
    return *number;
  }

  void read_directive() {
    const TextCursor start = here();
    const std::string_view name = take_while(in_lark_name);
    if (name == "import") return read_import();
    if (name == "override") return read_definition(LarkDefinition::Mode::override);
    if (name == "extend") return read_definition(LarkDefinition::Mode::extend);
    if (name == "ignore") return result_.ignored.push_back(read_choice());
    if (name != "declare") {
      start.fail("unknown directive " + quote(name) +
                 "; Lark has %ignore, %import, %declare, %override and %extend");
    }
    do {
      result_.definitions.push_back({take_name(), source_, line(), LarkDefinition::Mode::declare});
    } while (more());
  }

  void read_import() {
    LarkFile::Import import{{}, next_is("."), line()};
    do {
      more();
      if (import.path.emplace_back(take_while(in_lark_name)).empty()) fail("expected a name");
    } while (next_is("."));
    if (next_is("(")) {
      ++depth_;
      do {
        const std::string name = take_name();
        import.names[name] = name;
      } while (next_is(","));
      expect(")");
      --depth_;
    } else {
      const std::string name = import.path.back();
      import.path.pop_back();
      if (import.path.empty()) fail("an import names a file and what it has, as in common.NUMBER");
      import.names[name] = next_is("->") ? take_name() : name;
    }
    const auto known = std::ranges::find(result_.imports, import.path, &LarkFile::Import::path);
    if (known == result_.imports.end()) return result_.imports.push_back(std::move(import));
    for (auto& [name, own] : import.names) known->names[name] = std::move(own);
  }

  void read_definition(LarkDefinition::Mode mode) {
    LarkDefinition made{"", source_, line(), mode};
    made.keeps_all = next_is("!");
    made.inline_single = take("?");
    made.keeps_all = take("!") || made.keeps_all;
    if (!more() || !in_lark_name(first_character(rest()).code))
      fail(R"(expected a rule, as in sum: sum "+" NUMBER)");
    made.name = take_name();
    if (next_is("{")) {
      do {
        made.parameters.push_back(take_name());
      } while (next_is(","));
      expect("}");
    }
    if (next_is(".")) made.priority = take_number<int>();
    expect(":");
    keeps_all_ = made.keeps_all;
    made.body = read_choice();
    result_.definitions.push_back(std::move(made));
  }

  // NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`
  LarkExpression read_choice() {
    LarkExpression choice{Kind::choice, line()};
    do {
      more();
      LarkExpression& sequence = choice.parts.emplace_back(LarkExpression{Kind::sequence, line()});
      while (more() && std::string_view("|)]-").find(rest()[0]) == std::string_view::npos)
        sequence.parts.push_back(read_repeat());
      if (!next_is("->")) continue;
      if (depth_ > 0) fail("an alias stands at the end of an alternative, not in a group");
      sequence.text = take_name();
    } while (next_is("|"));
    return choice;
  }

  LarkExpression read_repeat() {
    LarkExpression atom = read_atom();
    LarkExpression repeat{.kind = Kind::repeat, .line = line(), .most = none<std::uint32_t>};
    if (next_is("?")) {
      repeat.most = 1;
    } else if (next_is("+")) {
      repeat.least = 1;
    } else if (next_is("~")) {
      repeat.least = take_number<std::uint32_t>();
      repeat.most = next_is("..") ? take_number<std::uint32_t>() : repeat.least;
      if (repeat.most < repeat.least) fail("the repeat's bounds run backwards");
    } else if (!next_is("*")) {
      return atom;
    }
    repeat.parts.push_back(std::move(atom));
    return repeat;
  }

  void open_bracket() { check_nesting(++depth_, limits::terminal_nesting); }

  LarkExpression read_group() {
    const TextCursor start = here();
    const char close = take(1)[0] == '(' ? ')' : ']';
    open_bracket();
    LarkExpression group = read_choice();
    if (!take(std::string_view(&close, 1)))
      start.fail(fmt::format("the group has no closing {}", close));
    --depth_;
    if (close == ')') return group;
    return {.kind = Kind::repeat, .line = start.line(), .parts = {std::move(group)}, .most = 1};
  }

  LarkExpression read_atom() {
    const char mark = rest()[0];
    if (mark == '(' || mark == '[') return read_group();
    if (mark == '"') return read_string_or_range();
    LarkExpression atom{mark == '/' ? Kind::regex : Kind::name, line()};
    if (mark == '/') {
      atom.text = take_enclosed('/', "regular expression", false);
      atom.flags = take(rest().find_first_not_of("imslux"));
      if (atom.line != line() && atom.flags.find('x') == std::string::npos)
        fail("a regular expression goes on in the next line only with the flag x");
      return atom;
    }
    if (!in_lark_name(first_character(rest()).code)) refuse_symbol();
    atom.text = take_name();
    if (!next_is("{")) return atom;
    open_bracket();
    do {
      if (!more()) fail("expected a template's argument");
      atom.parts.push_back(read_atom());
      atom.parts.back().kept = keeps_all_;
    } while (next_is(","));
    expect("}");
    --depth_;
    return atom;
  }
  // NOLINTEND(misc-no-recursion)

  LarkExpression read_string_or_range() {
    LarkExpression string{Kind::string, line(), take_string()};
    if (take("i")) string.flags = "i";
    if (!next_is("..")) return string;
    if (!more() || !rest().starts_with('"')) fail("expected the range's last character");
    const std::u32string first = characters(string.text);
    const std::u32string last = characters(take_string());
    if (first.size() != 1 || last.size() != 1 || last < first)
      fail(R"(a range goes from one character to a later one, as in "a".."z")");
    return {Kind::regex, string.line,
            fmt::format("[\\U{:08x}-\\U{:08x}]", std::uint32_t{first[0]}, std::uint32_t{last[0]})};
  }

  /// A backslash that begins none of Lark's escapes stays.
  std::string take_string() {
    const TextCursor start = here();
    std::string_view written = take_enclosed('"', "string");
    if (written.empty()) start.fail("the string is empty; leave it out for an empty alternative");
    std::string text;
    for (std::size_t at = written.find('\\'); at < written.size(); at = written.find('\\')) {
      text += written.substr(0, at);
      const char letter = written[at + 1];
      written.remove_prefix(at + 2);
      if (const std::size_t index = std::string_view("\\\"nftr").find(letter); index < 6) {
        text += "\\\"\n\f\t\r"[index];
      } else if (letter == 'x' || letter == 'u' || letter == 'U') {
        const std::size_t count = letter == 'x' ? 2 : letter == 'u' ? 4 : 8;
        const std::string_view digits = written.substr(0, count);
        std::uint32_t code = 0;
        if (std::from_chars(digits.begin(), digits.end(), code, 16).ptr != digits.end() ||
            digits.size() < count || !is_scalar_value(code))
          start.fail("the string has an escape that names no character");
        text += utf8(code);
        written.remove_prefix(count);
      } else {
        text.append({'\\', letter});
      }
    }
    return text.append(written);
  }

  const std::string& source_;
  LarkFile& result_;
  std::size_t depth_ = 0;  // of brackets
  bool keeps_all_ = false;
};

}  // namespace

LarkFile::LarkFile(const GrammarFile& file) { LarkScanner(file, *this).read(); }

bool is_lark_terminal(std::string_view name) {
  const std::size_t last = name.find_last_not_of("_0123456789");
  return last != std::string_view::npos && name[last] <= 'Z';
}

}  // namespace troupe::detail
