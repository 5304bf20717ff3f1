#include "grammar/formats/jsgf_file.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/cursor.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

bool in_token(char32_t code) {
  // The right single quote is also an apostrophe.
  return !is_space(code) && (code == U'’' || !is_typographic_quote(code)) &&
         std::u32string_view(U";=|*+<>()[]{}/\"").find(code) == std::u32string_view::npos;
}

class JsgfScanner : TextCursor {
 public:
  JsgfScanner(const GrammarFile& file, JsgfFile& result) : TextCursor(file), result_(result) {}

  void read() {
    if (skip_space() && take("#")) take(rest().find_first_of(";\n") + 1);
    while (skip_space()) {
      const TextCursor start = here();
      const std::string_view keyword = take_while(in_token);
      skip_space();
      if (keyword == "grammar") {
        result_.name = take_while(in_token);
      } else if (keyword == "import") {
        result_.imports.push_back({take_name(), start.line()});
      } else if (keyword.empty() || keyword == "public") {
        read_rule(start, !keyword.empty());
      } else {
        start.fail("expected a rule, as in public <greeting> = hello | good morning;");
      }
      if (!skip_space() || !take(";")) start.fail("the statement has no closing ;");
    }
  }

 private:
  std::string take_name() {
    if (!rest().starts_with('<')) fail("expected a rule's name in < >");
    const std::string_view name = trimmed(take_enclosed('>', "rule's name"));
    if (split_words(name).size() != 1) fail("a rule's name is one word");
    return std::string(name);
  }

  void read_rule(const TextCursor& start, bool is_public) {
    JsgfFile::Rule rule{take_name(), is_public, start.line()};
    if (!result_.indices.emplace(rule.name, result_.rules.size()).second)
      start.fail(visible(rule.name) + " is defined twice; join its alternatives with |");
    if (!skip_space() || !take("=")) fail("expected = after the rule's name");
    std::string closers;
    while (skip_space() && rest()[0] != ';' && rest()[0] != '=') read_piece(rule.pieces, closers);
    if (rest().starts_with(';')) {
      check_filled(rule.pieces);
      if (!closers.empty()) fail(fmt::format("a {} is missing", closers.back()));
    }
    result_.rules.push_back(std::move(rule));
  }

  static bool follows(const std::vector<JsgfFile::Piece>& pieces, std::string_view kinds) {
    const auto last = std::find_if(pieces.rbegin(), pieces.rend(),
                                   [](const JsgfFile::Piece& piece) { return piece.kind != '{'; });
    return kinds.find(last == pieces.rend() ? '(' : last->kind) != std::string_view::npos;
  }
  void check_filled(const std::vector<JsgfFile::Piece>& pieces) const {
    if (follows(pieces, "([|/")) fail("an alternative is empty; write <NULL> for no words");
  }

  void read_piece(std::vector<JsgfFile::Piece>& pieces, std::string& closers) {
    const char mark = rest()[0];
    if (mark == '{') {
      const std::string_view tag = trimmed(take_enclosed('}', "tag", false));
      // One that follows nothing has no words to be about.
      if (!follows(pieces, "([|/")) pieces.push_back({mark, line(), unescaped(tag)});
    } else if (mark == '<') {
      pieces.push_back({mark, line(), take_name()});
    } else if (mark == '/') {
      if (!follows(pieces, "([|")) fail("a weight stands before an alternative");
      pieces.push_back({mark, line(), "", take_weight()});
    } else if (mark == '"') {
      pieces.push_back({mark, line(), unescaped(take_enclosed('"', "word"))});
    } else if (std::string_view("()[]|*+").find(mark) != std::string_view::npos) {
      check_sign(mark, pieces, closers);
      pieces.push_back({take(1)[0], line()});
    } else {
      const std::string_view word = take_while(in_token);
      if (word.empty()) refuse_character();
      pieces.push_back({'"', line(), std::string(word)});
    }
  }

  void check_sign(char mark, const std::vector<JsgfFile::Piece>& pieces,
                  std::string& closers) const {
    if (mark == '(' || mark == '[') {
      closers += mark == '(' ? ')' : ']';
      check_nesting(closers.size(), limits::nesting);
    } else if (mark == '*' || mark == '+') {
      if (!follows(pieces, "\"<)]"))
        fail(fmt::format("{} repeats the word, rule or group before it", mark));
    } else {
      check_filled(pieces);
      if (mark == '|') return;
      if (!closers.ends_with(mark)) fail(fmt::format("this {} closes nothing", mark));
      closers.pop_back();
    }
  }

  double take_weight() {
    const TextCursor start = here();
    std::string_view text = trimmed(take_enclosed('/', "weight"));
    if (text.ends_with('f') || text.ends_with('F')) text.remove_suffix(1);
    const double weight = number_of<double>(text).value_or(-1);
    if (weight >= 0 && weight < 1e100) return weight;
    start.fail(quote(text) + " is not a weight; write " +
               (text.find(',') == std::string_view::npos
                    ? "a number, as in /2.5/"
                    : "a decimal point for the decimal comma"));
  }

  static std::string unescaped(std::string_view written) {
    std::string text(written);
    for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1))
      text.erase(at, 1);
    return text;
  }

  JsgfFile& result_;
};

}  // namespace

JsgfFile::JsgfFile(const GrammarFile& file) : source(file.name) { JsgfScanner(file, *this).read(); }

}  // namespace troupe::detail
