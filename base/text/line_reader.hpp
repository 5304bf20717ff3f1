// Reads every input file, however it was encoded or packed, as lines of UTF-8.
//
// A line comes out as composed UTF-8 without its ending, whichever of LF, CRLF or CR ended it.
// Tested in tests/base/text/text_test.cpp.

#pragma once

#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/limits/limits.hpp"
#include "base/text/byte_source.hpp"
#include "base/text/encoding_detector.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// The reader has passed over the line, and goes on with the next one.
class LongLineError : public LimitError {
 public:
  using LimitError::LimitError;
  /// The message without the place.
  std::string cause() const {
    const std::string_view message = what();
    return std::string(message.substr(message.rfind("the line is")));
  }
};

class LineReader {
 public:
  /// Reads the file at `path`, or standard input for "-". An empty `encoding` is detected.
  /// Throws `Error` if the file cannot be opened.
  static LineReader open(const std::string& path, const std::string& encoding = {});
  /// Reads `text`, which must outlive the reader. Messages call it `name`.
  static LineReader of_text(std::string_view text, std::string name);
  static LineReader of_text(std::same_as<std::string> auto&& temporary, std::string name) = delete;

  /// The next line, valid until the next call; nothing at the end. Waits for input if it must.
  /// Throws `Error` for a binary or unreadable file, and `LongLineError`.
  std::optional<std::string_view> next();
  /// All lines that are left, each with a line feed.
  std::string rest();
  /// The same. `typed` gets them with their own endings and accents, unless those are the same but
  /// for a last line feed.
  std::string rest(std::string& typed);
  /// The line last returned with its accents as they were typed; empty if they are the same.
  std::string_view typed_line() const { return typed_line_; }

  /// In place of lines, for a format that does not keep to them: appends the next piece of the file
  /// to `text`, with line feeds for all endings. `clean_text` has not seen it. Returns false at the
  /// end.
  bool append_block(std::string& text);

  /// Whether `next` can answer without waiting, after waiting up to `patience` for that. It also
  /// does if `enough` bytes of a line have come.
  bool ready(std::chrono::milliseconds patience = {}, std::size_t enough = SIZE_MAX);
  /// What has come after the last line that was returned, valid until the next call.
  std::string_view ahead() const { return std::string_view(buffer_).substr(begin_); }

  /// Throws `LimitError` once there are more than that many bytes, after unpacking.
  void limit_file(std::size_t bytes) { longest_file_ = bytes; }
  /// Refuses lines that would take a good part of `max_memory`, unless that is 0.
  void fit_lines_in(std::size_t max_memory);
  /// Leaves the accents of UTF-8 as they are.
  void keep_accents() { composes_ = false; }
  /// Passes zero bytes on, for a caller that answers a bad line and then reads the next.
  void allow_zeros() { zeros_allowed_ = true; }

  /// The file's name, fit for a terminal.
  const std::string& name() const { return name_; }
  /// The number of the line last returned, from 1.
  std::size_t line() const { return line_; }
  /// Whether the file ended in that line, without a line ending.
  bool cut_off() const { return cut_off_; }
  /// "name:line", for messages.
  std::string place() const;

 private:
  LineReader(std::string name, ByteSource source, EncodingDetector detector)
      : name_(std::move(name)), source_(std::move(source)), detector_(std::move(detector)) {}
  std::string read_rest(std::string* typed);
  bool has_line();
  [[noreturn]] void skip_long_line();
  bool find_ending();
  void read_block();
  [[noreturn]] void refuse(std::string_view cause) const;

  std::string name_;
  ByteSource source_;
  EncodingDetector detector_;
  std::string buffer_;
  std::string cleaned_;
  std::string_view typed_line_;
  std::string fault_;        // of the bytes after `buffer_`
  std::size_t begin_ = 0;    // of the next line in `buffer_`
  std::size_t scanned_ = 0;  // no line ends between `begin_` and here
  std::size_t line_ = 0;
  std::size_t longest_line_ = limits::line_bytes;
  std::size_t longest_file_ = SIZE_MAX;
  std::size_t bytes_read_ = 0;
  bool skipping_ = false;  // the rest of a line that was too long
  bool zeros_allowed_ = false;
  bool composes_ = true;
  bool after_return_ = false;
  bool passed_line_feed_ = false;  // after a carriage return
  bool ended_ = false;
  bool cut_off_ = false;
};

}  // namespace troupe::detail
