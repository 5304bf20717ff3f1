// Finds the encoding of a file, once for all of it, and decodes its bytes as they come.
//
// UTF-16 and UTF-32 are told by their first bytes. XML and JSGF may declare an encoding, which
// holds unless the file was plainly saved as UTF-8 since. Any other file is passed on as it is.

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/text/decoder.hpp"

namespace troupe::detail {

class EncodingDetector {
 public:
  /// An `encoding` that is not empty holds whatever the file says. Throws `Error` if it is unknown.
  explicit EncodingDetector(const std::string& encoding = {});

  /// For a text in memory, which must outlive it. If that is UTF-8, it has been decoded before and
  /// its declaration no longer holds.
  void expect(std::string_view whole) { whole_ = whole; }
  /// Appends what can be decoded so far to `text`. `last` says that no bytes follow.
  void add(std::string_view bytes, bool last, std::string& text);
  /// Why the bytes after those in `text` cannot be decoded; empty if they can.
  const std::string& fault() const { return fault_; }

 private:
  enum class Stage { opening, ascii, sample, settled };

  bool read_opening(bool last);
  void pass_ascii(std::string& text);
  void choose_by_sample(bool last);
  void decode(std::string_view bytes, bool last, std::string& text);

  Stage stage_ = Stage::opening;
  std::string_view whole_;
  std::unique_ptr<Decoder> decoder_;
  std::string held_;  // bytes that wait for the choice
  std::string head_;  // of the file, where a declaration would be
  std::string declared_;
  std::string fault_;
};

}  // namespace troupe::detail
