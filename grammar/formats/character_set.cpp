#include "grammar/formats/character_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// No later character is a letter, a digit or a space, and none after the second has a case.
constexpr char32_t last_letter = 0x3FFFF;
constexpr char32_t last_cased = 0x1FFFF;

/// A set with more is worth writing with Unicode's categories.
constexpr std::size_t few_bounds = 40;
constexpr std::array<std::pair<char, std::string_view>, 5> categories{
    {{'L', "L"}, {'N', "N"}, {'d', "{Nd}"}, {'l', "{Nl}"}, {'o', "{No}"}}};

std::string escaped_character(char32_t code) {
  if (code == '\n' || code == '\t' || code == '\r')
    return code == '\n' ? "\\n" : code == '\t' ? "\\t" : "\\r";
  if (code < ' ' || code > '~' || code == '\'')
    return fmt::format("\\x{{{:X}}}", static_cast<std::uint32_t>(code));
  const bool special = std::u32string_view(U"\\^$.|?*+()[]{}-").find(code) != std::u32string::npos;
  return (special ? "\\" : "") + utf8(code);
}

}  // namespace

const CharacterSet& CharacterSet::named(char letter) {
  static const auto* const sets = [] {
    const Unmetered unmetered;
    auto* const all = new std::map<char, CharacterSet>();
    for (char32_t code = 0; code <= last_letter; ++code) {
      const std::string_view category = general_category(code);
      if (category == "Nd") (*all)['d'].append(code);
      if (category[0] == 'L') (*all)['L'].append(code);
      if (category[0] == 'N') (*all)['N'].append(code);
      if (category == "Nl" || category == "No") (*all)[category[1]].append(code);
      if (category[0] == 'L' || category[0] == 'N' || code == '_') (*all)['w'].append(code);
      if (category[0] == 'Z' || (code >= '\t' && code <= '\r') || (code >= 0x1C && code <= 0x1F) ||
          code == 0x85)
        (*all)['s'].append(code);
    }
    return all;
  }();
  return sets->at(letter);
}

void CharacterSet::append(char32_t code) {
  if (!empty() && bounds_.back() == code) {
    ++bounds_.back();
  } else {
    bounds_.insert(bounds_.end(), {code, code + 1});
  }
}

CharacterSet CharacterSet::operator~() const {
  CharacterSet other;
  std::ranges::set_symmetric_difference(bounds_, std::array<char32_t, 2>{0, last_code + 1},
                                        std::back_inserter(other.bounds_));
  return other;
}

CharacterSet CharacterSet::operator&(const CharacterSet& other) const {
  poll_budget(1 + (bounds_.size() + other.bounds_.size()) / 16);
  CharacterSet both;
  for (std::size_t i = 0, k = 0; i < bounds_.size() && k < other.bounds_.size();) {
    const char32_t first = std::max(bounds_[i], other.bounds_[k]);
    const char32_t end = std::min(bounds_[i + 1], other.bounds_[k + 1]);
    if (first < end) both.bounds_.insert(both.bounds_.end(), {first, end});
    (bounds_[i + 1] == end ? i : k) += 2;
  }
  return both;
}

CharacterSet CharacterSet::with_both_cases() const {
  std::vector<char32_t> others;
  for (std::size_t i = 0; i < bounds_.size(); i += 2) {
    for (char32_t code = bounds_[i]; code < std::min(bounds_[i + 1], last_cased); ++code) {
      poll_budget();
      if (other_case(code) != code) others.push_back(other_case(code));
    }
  }
  sort_unique(others);
  CharacterSet more;
  for (const char32_t code : others) more.append(code);
  return *this | more;
}

std::string CharacterSet::members() const {
  std::string text;
  CharacterSet rest = *this;
  for (const auto& [letter, name] : categories) {
    if (bounds_.size() <= few_bounds || (named(letter) & rest) != named(letter)) continue;
    text.append("\\p").append(name);
    rest = rest & ~named(letter);
  }
  for (std::size_t i = 0; i < rest.bounds_.size(); i += 2) {
    const char32_t last = rest.bounds_[i + 1] - 1;
    text += escaped_character(rest.bounds_[i]);
    if (last > rest.bounds_[i])
      text += (last > rest.bounds_[i] + 1 ? "-" : "") + escaped_character(last);
  }
  return text;
}

std::string CharacterSet::expression() const {
  if (bounds_.size() == 2 && bounds_[1] == bounds_[0] + 1) return escaped_character(bounds_[0]);
  const CharacterSet others = ~*this;
  if (others.empty()) return "(?s:.)";
  if (bounds_.back() > last_code && (bounds_.front() == 0 || bounds_.size() > few_bounds))
    return "[^" + others.members() + ']';
  // A category may lack just some characters of ASCII.
  std::string alternatives;
  CharacterSet rest = *this;
  for (const auto& [letter, name] : categories) {
    if (bounds_.size() <= few_bounds || (named(letter) & *this) == named(letter)) continue;
    const CharacterSet beyond = named(letter) & CharacterSet(0x80, last_code);
    if ((beyond & rest) != beyond) continue;
    alternatives += fmt::format(R"(|[^\x00-\x7F\P{}])", name);
    rest = rest & ~beyond;
  }
  if (alternatives.empty()) return '[' + members() + ']';
  return "(?:" +
         (rest.empty() ? alternatives.substr(1) : '[' + rest.members() + ']' + alternatives) + ')';
}

}  // namespace troupe::detail
