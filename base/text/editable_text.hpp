// A text that is edited as it was typed, beside the form in which parsers see it.
//
// It is normalised and measured in chunks, so an edit does that only for the bytes near it. Tested
// in tests/runtime/api/text_session_test.cpp.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/containers/indexed_list.hpp"
#include "base/containers/splice.hpp"
#include "base/text/text_positions.hpp"

namespace troupe::detail {

class EditableText {
 public:
  struct NormalForm {
    bool composes_accents = true;
    bool has_crlf = false;  ///< otherwise each line ends in a line feed
  };

  explicit EditableText(NormalForm form) : form_(form) {}

  std::string_view typed() const { return typed_; }
  std::string_view normalised() const { return normalised_; }
  std::size_t bytes() const;
  void shrink_to_fit();

  /// Throws `Error` unless `offset` is between two typed characters, or at an end.
  void check_offset(std::size_t offset) const;
  /// Takes offsets that pass that check, and UTF-8. Returns what changes in the normalised text.
  Splice replace(std::size_t start, std::size_t end, std::string_view text);

  std::size_t typed_offset(std::size_t normalised_offset) const;
  std::size_t normalised_offset(std::size_t typed_offset) const;
  TextPositions::LineColumn locate(std::size_t typed_offset) const;

 private:
  /// Of a chunk, or of several.
  struct Size {
    static Size of(const Size& chunk) { return chunk; }
    Size operator+(const Size& later) const {
      return {typed + later.typed, normalised + later.normalised, lines + later.lines,
              later.columns + (later.lines == 0 ? columns : 0)};
    }

    std::size_t typed = 0;
    std::size_t normalised = 0;
    std::size_t lines = 0;
    std::size_t columns = 0;  ///< after the last line end
  };
  struct Chunk {
    std::size_t index = 0;
    Size before;
    std::string_view typed;
    std::string_view normalised;
  };

  /// The one with that byte, or else the last.
  Chunk chunk_at(std::size_t Size::*unit, std::size_t offset) const;
  std::string normalise(std::string_view typed) const;
  /// Appends the normal form of `typed` to `normalised`.
  std::vector<Size> cut_into_chunks(std::string_view typed, std::string& normalised) const;

  NormalForm form_;
  std::string typed_;
  std::string normalised_;
  IndexedList<Size, Size> chunks_{std::vector<Size>(1)};
};

}  // namespace troupe::detail
