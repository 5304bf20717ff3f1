// Sets of characters, and how RE2 writes them. RE2 cannot subtract or intersect its classes, and
// its `\w`, `\d` and `\s` know only ASCII, where Python's know all of Unicode.

#pragma once

#include <string>
#include <vector>

namespace troupe::detail {

inline constexpr char32_t last_code = 0x10FFFF;

class CharacterSet {
 public:
  CharacterSet() = default;
  CharacterSet(char32_t first, char32_t last) : bounds_{first, last + 1} {}
  explicit CharacterSet(char32_t code) : CharacterSet(code, code) {}
  /// Python's class of that name, which is d, s or w.
  static const CharacterSet& named(char letter);

  bool empty() const { return bounds_.empty(); }
  bool operator==(const CharacterSet&) const = default;
  CharacterSet operator~() const;
  CharacterSet operator|(const CharacterSet& other) const { return ~(~*this & ~other); }
  CharacterSet operator&(const CharacterSet& other) const;
  CharacterSet with_both_cases() const;

  /// An expression for one of its characters, which has no single quote. The set is not empty.
  std::string expression() const;

 private:
  /// `code` is above all that it has.
  void append(char32_t code);
  std::string members() const;

  std::vector<char32_t> bounds_;  // the first of each range, and the one after its last
};

}  // namespace troupe::detail
