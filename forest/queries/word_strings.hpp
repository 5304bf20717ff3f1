// Strings of words that share their parts (ropes), for the sentences of a forest's nodes.
//
// A short string is stored flat. A longer one is a pair of others, so the strings of all prefixes
// of a sentence take linear memory. The order of two long parts is remembered, so comparing strings
// that differ only far from their start is not quadratic either. Tested in
// tests/apps/cli/limits_test.py.

#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/containers/ids.hpp"

namespace troupe::detail {

class WordStrings {
 public:
  enum class Id : std::uint32_t {};
  static constexpr Id empty{};

  /// A word is a number, and the numbers give the order.
  Id of_word(char32_t word) { return parts_.add({1, {}, {word}}); }
  /// Throws `LimitError` past `limits::words`.
  Id join(Id left, Id right);
  /// Of the strings made since the last call, keeps those in `ids`, which it changes. None of those
  /// strings may be a part of another.
  void keep_only(std::span<Id* const> ids);

  /// Shorter strings come first, and then the order is lexicographic. Below, at or above 0.
  int compare(Id a, Id b);
  std::u32string words(Id id) const;

 private:
  struct Part {
    bool is_flat() const { return length == words.size(); }

    std::size_t length = 0;
    std::array<Id, 2> halves{};
    std::u32string words;
  };

  /// What is left of a string from some word on.
  struct Cursor {
    std::vector<Id> rest;  // its last part first
    std::u32string_view begun;
  };

  /// Two parts that start together and have one length, and whose order is being found.
  struct OpenPair {
    std::uint64_t key;
    std::size_t end;
  };

  int compare_long(Id a, Id b);
  int compare_next_parts(std::size_t& at);
  void open_next(Cursor& cursor) const;

  Table<Id, Part> parts_ = Table<Id, Part>(1);
  std::size_t kept_ = 1;
  boost::unordered_flat_map<std::uint64_t, int> orders_;
  std::array<Cursor, 2> cursors_;
  std::vector<OpenPair> open_;
};

}  // namespace troupe::detail
