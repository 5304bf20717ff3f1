// Writes a `Regex` in RE2's syntax, without its lookarounds. python_regex.hpp says which it can.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <optional>
#include <span>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "grammar/formats/regex_idioms.hpp"
#include "grammar/model/regular_expression.hpp"

namespace troupe::detail {
namespace {

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`

bool looks_around(const Regex& regex) {
  return regex.kind >= RegexKind::lookahead || regex.anchor == dollar_anchor ||
         std::ranges::any_of(regex.parts, looks_around);
}

class Re2Writer {
 public:
  std::string write(const Regex& regex) {
    const Text text = write_rest({&regex}, {}, Reach::word, 0);
    if (!text) throw Error("it matches nothing");
    return *text;
  }

 private:
  /// Nothing if no text can match.
  using Text = std::optional<std::string>;
  /// What is still to be matched, the next part last.
  using Parts = std::vector<const Regex*>;
  /// A lookahead that has not been decided: the classes that are still to come.
  struct Condition {
    std::span<const CharacterSet> sets;
    bool negative;
    bool or_end;  // whether the end of the text does for the last class
  };
  /// One way to match a lookahead.
  struct Row {
    std::vector<CharacterSet> sets;
    bool or_end = false;
  };
  using Conditions = std::vector<Condition>;
  enum class Reach {
    part,     // the parts end where more follows, so no condition may be left
    word,     // they end the word
    context,  // the word has ended
  };
  struct Undecided {};

  [[noreturn]] static void refuse_lookahead() {
    throw Error("RE2 cannot look ahead, and this lookahead cannot be written otherwise");
  }

  static Text either(const std::vector<Text>& alternatives) {
    std::vector<std::string_view> open;
    for (const Text& text : alternatives) {
      if (text) open.emplace_back(*text);
    }
    if (open.size() < 2) return open.empty() ? Text() : Text(open.front());
    return fmt::format("(?:{})", fmt::join(open, "|"));
  }

  static Text repeated(const Text& body, const Regex& repeat) {
    if (!body) return repeat.least == 0 ? Text("") : Text();
    std::string mark =
        fmt::format("{{{},{}}}", repeat.least,
                    repeat.most == endless_repeat ? "" : std::to_string(repeat.most));
    if (mark == "{0,}" || mark == "{1,}" || mark == "{0,1}")
      mark = mark == "{0,}" ? "*" : mark == "{1,}" ? "+" : "?";
    const RegexKind inner = repeat.parts[0].kind;
    const bool single = inner == RegexKind::set;
    return (single ? *body : "(?:" + *body + ')') + mark + (repeat.lazy ? "?" : "");
  }

  /// A part on its own. Throws `Undecided` if a lookahead reaches past its end.
  Text write_part(const Regex& regex, std::size_t depth) {
    if (regex.kind == RegexKind::set) return regex.set.empty() ? Text() : regex.set.expression();
    if (regex.kind == RegexKind::repeat)
      return repeated(write_rest({regex.parts.data()}, {}, Reach::part, depth), regex);
    std::vector<Text> alternatives;
    for (const Regex& part : regex.parts)
      alternatives.push_back(write_rest({&part}, {}, Reach::part, depth));
    return either(alternatives);
  }

  /// Returns whether the part could be written on its own. If it can never match, `text` is reset.
  bool append_part(const Regex& regex, Reach reach, std::size_t depth, Text& text) {
    if (regex.kind == RegexKind::choice && reach == Reach::word && looks_around(regex))
      return false;
    try {
      const Text part = write_part(regex, depth);
      text = part ? *text + *part : Text();
      return true;
    } catch (const Undecided&) {
      return false;
    }
  }

  Text write_rest(Parts parts, Conditions conditions, Reach reach, std::size_t depth) {
    if (++depth > 2 * limits::terminal_nesting) refuse_lookahead();
    Text text = "";
    const auto followed_by = [&](const Text& rest) { return rest ? *text + *rest : Text(); };
    while (!parts.empty() && text) {
      const Regex& part = *parts.back();
      parts.pop_back();
      poll_budget(1 + text->size() / 256);
      if (++steps_ > 10 * limits::terminal_bytes) refuse_lookahead();
      const bool ends_word = parts.empty() && conditions.empty() && reach == Reach::word;
      if (part.kind == RegexKind::sequence) {
        std::transform(part.parts.rbegin(), part.parts.rend(), std::back_inserter(parts),
                       [](const Regex& inner) { return &inner; });
      } else if (part.kind == RegexKind::anchor) {
        *text += ends_word && part.anchor == dollar_anchor ? std::string(end_group) + R"(\n?\z)"
                                                           : std::string(part.anchor);
      } else if (part.kind == RegexKind::lookbehind) {
        throw Error("RE2 cannot look behind, and this lookbehind cannot be written otherwise");
      } else if (part.kind == RegexKind::lookahead && ends_word && !part.negative) {
        *text += end_group;
        return followed_by(write_rest({part.parts.data()}, {}, Reach::context, depth));
      } else if (part.kind == RegexKind::lookahead) {
        if (!add_conditions(part, conditions)) return std::nullopt;
      } else if (!conditions.empty() || !append_part(part, reach, depth, text)) {
        return followed_by(branch(part, std::move(parts), conditions, reach, depth));
      }
    }
    if (!text || conditions.empty()) return text;
    return followed_by(write_conditions(conditions, reach, depth));
  }

  /// Writes the lookaheads that are still open where the expression ends.
  Text write_conditions(const Conditions& conditions, Reach reach, std::size_t depth) {
    if (reach == Reach::part) throw Undecided();
    const bool may_end = std::ranges::all_of(conditions, [](const Condition& left) {
      return left.negative != (left.or_end && left.sets.size() == 1);
    });
    const Text after = either({split(~CharacterSet(), {}, conditions, Reach::context, depth),
                               may_end ? Text("\\z") : Text()});
    return after && reach == Reach::word ? std::string(end_group) + *after : after;
  }

  /// Writes what follows once for each way through `part`.
  Text branch(const Regex& part, Parts parts, const Conditions& conditions, Reach reach,
              std::size_t depth) {
    if (part.kind == RegexKind::set) return split(part.set, parts, conditions, reach, depth);
    std::vector<Text> alternatives;
    const auto add = [&](std::initializer_list<const Regex*> more) {
      Parts all = parts;
      all.insert(all.end(), more);
      alternatives.push_back(write_rest(std::move(all), conditions, reach, depth));
      if (alternatives.back() && alternatives.back()->size() > limits::terminal_bytes)
        refuse_lookahead();
    };
    if (part.kind == RegexKind::choice) {
      for (const Regex& alternative : part.parts) add({&alternative});
      return either(alternatives);
    }
    if (part.least == 0 && part.lazy) add({});
    if (part.most > 0) {
      Regex& fewer = unrolled_.emplace_back(part);
      if (fewer.least > 0) --fewer.least;
      if (fewer.most != endless_repeat) --fewer.most;
      add({&fewer, part.parts.data()});
    }
    if (part.least == 0 && !part.lazy) add({});
    return either(alternatives);
  }

  /// Divides a class by what it means for each of the conditions.
  Text split(const CharacterSet& set, const Parts& parts, const Conditions& conditions, Reach reach,
             std::size_t depth) {
    std::vector<std::pair<CharacterSet, Conditions>> cases{{set, {}}};
    for (const auto& [sets, negative, or_end] : conditions) {
      for (auto& [characters, left] : std::exchange(cases, {})) {
        if (CharacterSet outside = characters & ~sets[0]; negative && !outside.empty())
          cases.emplace_back(std::move(outside), left);
        if (sets.size() > 1) left.push_back({sets.subspan(1), negative, or_end});
        if (CharacterSet inside = characters & sets[0];
            !inside.empty() && (sets.size() > 1 || !negative))
          cases.emplace_back(std::move(inside), left);
      }
    }
    std::vector<Text> alternatives;
    for (const auto& [characters, left] : cases) {
      const Text rest = write_rest(parts, left, reach, depth);
      if (rest && rest->size() > limits::terminal_bytes) refuse_lookahead();
      if (rest) alternatives.emplace_back(characters.expression() + *rest);
    }
    return either(alternatives);
  }

  /// Returns false if the lookahead always fails.
  bool add_conditions(const Regex& look, Conditions& conditions) {
    std::vector<Row> rows(1);
    extend_rows(rows, look.parts[0], true);
    if (rows.size() > 1 && !look.negative) refuse_lookahead();
    for (Row& row : rows) {
      if (row.sets.empty()) return !look.negative;
      conditions.push_back({sets_.emplace_back(std::move(row.sets)), look.negative, row.or_end});
    }
    return true;
  }

  /// At the `last` part of a lookahead, more than the fewest repeats decide nothing.
  static void extend_rows(std::vector<Row>& rows, const Regex& part, bool last) {
    poll_budget(rows.size());
    const bool excludes = part.kind == RegexKind::lookahead && part.negative && last &&
                          part.parts[0].kind == RegexKind::set;
    if (part.kind == RegexKind::set || excludes) {
      for (Row& row : rows) {
        row.sets.push_back(excludes ? ~part.parts[0].set : part.set);
        row.or_end = excludes;
      }
    } else if (part.kind == RegexKind::sequence) {
      for (const Regex& inner : part.parts)
        extend_rows(rows, inner, last && &inner == &part.parts.back());
    } else if (part.kind == RegexKind::choice) {
      const std::vector<Row> before = std::exchange(rows, {});
      for (const Regex& alternative : part.parts) {
        std::vector<Row> longer = before;
        extend_rows(longer, alternative, last);
        std::ranges::move(longer, std::back_inserter(rows));
      }
    } else if (part.kind == RegexKind::repeat && (last || part.least == part.most) &&
               part.least <= limits::terminal_nesting) {
      for (std::uint32_t i = 0; i < part.least; ++i) extend_rows(rows, part.parts[0], false);
    } else {
      refuse_lookahead();
    }
    if (rows.size() > limits::terminal_nesting ||
        rows.back().sets.size() > limits::terminal_nesting)
      refuse_lookahead();
  }

  std::deque<Regex> unrolled_;
  std::deque<std::vector<CharacterSet>> sets_;
  std::size_t steps_ = 0;
};

// NOLINTEND(misc-no-recursion)

}  // namespace

std::string re2_expression(Regex regex) {
  rewrite_idioms(regex);
  return Re2Writer().write(regex);
}

}  // namespace troupe::detail
