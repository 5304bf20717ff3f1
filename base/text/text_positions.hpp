// Places in a text as it was typed: bytes, lines and columns.
//
// Parsers see the text with its accents composed and its line ends changed, so a byte of that has
// to be found again in what was typed. Tested in tests/runtime/api/text_test.cpp.

#pragma once

#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace troupe::detail {

class TextPositions {
 public:
  /// Both count from 1, and a column counts characters.
  struct LineColumn {
    std::size_t line = 1;
    std::size_t column = 1;
  };

  /// `typed` is empty if it is the same as `text`. Both must outlive this.
  TextPositions(std::string_view text, std::string_view typed);

  std::string_view typed() const { return typed_; }
  /// Where the byte `at` of the text is in what was typed.
  std::size_t typed_offset(std::size_t at) const;
  LineColumn locate(std::size_t typed_offset) const;
  /// The place at `to` of a text that has `place` at `from`.
  static LineColumn advanced(LineColumn place, std::string_view typed, std::size_t from,
                             std::size_t to);

 private:
  static constexpr std::size_t stride = 32;

  void align(std::string_view text);

  std::string_view typed_;
  /// Offsets in the text and in what was typed, from which on the two run alike again.
  std::vector<std::pair<std::size_t, std::size_t>> anchors_{{0, 0}};
  std::vector<LineColumn> marks_;  // one for each `stride` bytes
};

}  // namespace troupe::detail
