// Conversion of other encodings to UTF-8, with iconv.

#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace troupe::detail {

/// Converts a stream of bytes in one encoding, piece by piece.
class Decoder {
 public:
  /// Throws `Error` if iconv does not know `encoding`.
  explicit Decoder(std::string encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Appends the text of `bytes` to `text`. A character cut in two waits for the next call.
  /// Returns false at bytes that mean nothing in the encoding.
  bool decode(std::string_view bytes, std::string& text);

  /// Appends what the converter still holds, such as a letter that an accent might have followed.
  /// Returns false if the bytes ended in the middle of a character.
  bool finish(std::string& text);

  const std::string& encoding() const { return encoding_; }

 private:
  std::string encoding_;
  iconv_t converter_;
  std::string rest_;
};

/// One line as composed UTF-8. Bytes that are not UTF-8 are read as Windows-1252, which has
/// Latin-1's letters in the same places.
std::string clean_text(std::string_view bytes);

}  // namespace troupe::detail
