#include "grammar/formats/regex_idioms.hpp"

#include <algorithm>
#include <span>

#include "base/limits/budget.hpp"

namespace troupe::detail {

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`

namespace {

Regex one_of(CharacterSet set) { return {.kind = RegexKind::set, .set = std::move(set)}; }
Regex star_of(Regex part, bool lazy) {
  return {
      .kind = RegexKind::repeat, .parts = {std::move(part)}, .most = endless_repeat, .lazy = lazy};
}
bool is_star(const Regex& regex) {
  return regex.kind == RegexKind::repeat && regex.least == 0 && regex.most == endless_repeat;
}
std::span<const Regex> elements_of(const Regex& regex) {
  return regex.kind == RegexKind::sequence ? std::span(regex.parts) : std::span(&regex, 1);
}
bool begins_with(std::span<const Regex> parts, std::span<const Regex> first) {
  return parts.size() >= first.size() && std::ranges::equal(parts.first(first.size()), first);
}

/// A loop that stops before the first `xy`, and is followed by that, is a lazy one. Its body is
/// `(?!xy).` or `x(?!y)|[^x]`.
void rewrite_guarded_loop(Regex& loop, std::span<const Regex> after) {
  const auto is_guard = [](const Regex& part) {
    return part.kind == RegexKind::lookahead && part.negative;
  };
  const Regex& body = loop.parts[0];
  if (body.kind == RegexKind::sequence && body.parts.size() == 2 && is_guard(body.parts[0]) &&
      body.parts[1].kind == RegexKind::set &&
      after.size() == elements_of(body.parts[0].parts[0]).size() &&
      begins_with(after, elements_of(body.parts[0].parts[0]))) {
    loop = star_of(body.parts[1], true);
    return;
  }
  if (body.kind != RegexKind::choice || body.parts.size() != 2 || after.size() != 2 ||
      after[0].kind != RegexKind::set)
    return;
  const Regex guard{.kind = RegexKind::lookahead, .parts = {after[1]}, .negative = true};
  const std::vector<Regex> wanted{{.parts = {after[0], guard}}, one_of(~after[0].set)};
  if (std::ranges::is_permutation(body.parts, wanted))
    loop = star_of(one_of(~CharacterSet()), true);
}

/// Tells the last character of `parts`, which go before a lookbehind, apart. `after` may lose a
/// part.
bool rewrite_lookbehind(std::vector<Regex>& parts, const CharacterSet& allowed,
                        std::span<Regex>& after) {
  if (parts.empty()) return false;
  Regex& last = parts.back();
  if (last.kind == RegexKind::set) {
    last.set = last.set & allowed;
    return true;
  }
  // A loop over one class may be empty, so what stands before it has to pass.
  const auto before = std::find_if(parts.rbegin() + 1, parts.rend(), [](const Regex& part) {
    return part.kind != RegexKind::lookahead;
  });
  if (!is_star(last) || last.parts[0].kind != RegexKind::set || before == parts.rend() ||
      before->kind != RegexKind::set || !(before->set & ~allowed).empty())
    return false;
  const Regex any = last.parts[0];
  const Regex escape = one_of(~allowed);
  const Regex plain = one_of(any.set & allowed);
  if (after.size() > 1 && is_star(after[0]) &&
      after[0].parts[0] == Regex{.parts = {escape, escape}} &&
      (any.set & escape.set) == escape.set && after[1].kind == RegexKind::set &&
      (after[1].set & escape.set).empty()) {
    // As in a string, whose closing quote comes after an even number of backslashes.
    last.parts[0] = {RegexKind::choice, {plain, {.parts = {escape, any}}}};
    after = after.subspan(1);
  } else {
    last = {.kind = RegexKind::repeat,
            .parts = {{.parts = {last, plain}}},
            .most = 1,
            .lazy = last.lazy};
  }
  return true;
}

/// Whether all its matches have a word character at that end.
bool has_word_at(const Regex& regex, bool end) {
  const auto holds = [&](const Regex& part) { return has_word_at(part, end); };
  if (regex.kind == RegexKind::set) return (regex.set & ~CharacterSet::named('w')).empty();
  if (regex.kind == RegexKind::choice) return std::ranges::all_of(regex.parts, holds);
  if (regex.kind == RegexKind::repeat) return regex.least > 0 && holds(regex.parts[0]);
  if (regex.kind != RegexKind::sequence) return false;
  for (std::size_t i = 0; i < regex.parts.size(); ++i) {
    const Regex& part = regex.parts[end ? regex.parts.size() - 1 - i : i];
    if (holds(part)) return true;
    const bool may_pass = part.kind == RegexKind::lookahead ||
                          (part.kind == RegexKind::repeat && holds(part.parts[0]));
    if (!may_pass) break;
  }
  return false;
}

/// RE2's boundaries know only ASCII. After a word, one is a lookahead. Before a word that begins
/// with another letter, RE2 sees none just where Python sees one.
void rewrite_boundary(Regex& boundary, std::span<const Regex> before,
                      std::span<const Regex> after) {
  const auto ahead = [](const CharacterSet& set, bool negative) {
    return Regex{.kind = RegexKind::lookahead, .parts = {one_of(set)}, .negative = negative};
  };
  const CharacterSet ascii(0, 0x7F);
  if (has_word_at({.parts = {before.begin(), before.end()}}, true)) {
    boundary = ahead(CharacterSet::named('w'), true);
  } else if (has_word_at({.parts = {after.begin(), after.end()}}, false)) {
    const Regex inside{.kind = RegexKind::anchor, .anchor = "\\B"};
    boundary = {
        RegexKind::choice,
        {{.parts = {boundary, ahead(ascii, false)}}, {.parts = {inside, ahead(ascii, true)}}}};
  }
}

}  // namespace

void rewrite_idioms(Regex& regex) {
  for (Regex& part : regex.parts) rewrite_idioms(part);
  if (regex.kind != RegexKind::sequence) return;
  std::vector<Regex> parts;
  for (std::span<Regex> after = regex.parts; !after.empty();) {
    Regex part = std::move(after.front());
    after = after.subspan(1);
    poll_budget(1 + regex.parts.size() / 64);
    if (is_star(part)) rewrite_guarded_loop(part, after);
    if (part.anchor == "\\b") rewrite_boundary(part, parts, after);
    if (part.kind != RegexKind::lookbehind || part.parts[0].kind != RegexKind::set ||
        !rewrite_lookbehind(parts, part.negative ? ~part.parts[0].set : part.parts[0].set, after))
      parts.push_back(std::move(part));
  }
  regex.parts = std::move(parts);
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail
