#include "base/text/line_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/decoder.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

std::string binary_cause(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> packers{
      {{"PK\x03\x04", "zip"},
       {"BZh", "bzip2"},
       {"\xFD\x37zXZ", "xz"},
       {"\x28\xB5\x2F\xFD", "zstd"},
       {"\x1F\x8B", "a second gzip"}}};
  for (const auto& [mark, packer] : packers) {
    if (bytes.starts_with(mark))
      return fmt::format("this is a binary file, not text: {} has packed it; unpack it", packer);
  }
  return "this is a binary file, not text";
}

}  // namespace

LineReader LineReader::open(const std::string& path, const std::string& encoding) {
  std::string name = path == "-" ? "<stdin>" : visible(path);
  ByteSource source = ByteSource::open(path, name);
  return {std::move(name), std::move(source), EncodingDetector(encoding)};
}

LineReader LineReader::of_text(std::string_view text, std::string name) {
  EncodingDetector detector;
  detector.expect(text);
  return {std::move(name), ByteSource(text), std::move(detector)};
}

std::optional<std::string_view> LineReader::next() {
  while (!has_line()) read_block();
  if (scanned_ - begin_ > longest_line_) skip_long_line();
  const bool last = scanned_ == buffer_.size();
  if (last && !fault_.empty()) refuse(fault_);
  if (last && begin_ == scanned_) return std::nullopt;
  if (!last && buffer_[scanned_] == '\0') refuse(binary_cause(buffer_));

  std::string_view text = std::string_view(buffer_).substr(begin_, scanned_ - begin_);
  after_return_ = !last && buffer_[scanned_] == '\r';
  if (!last) ++scanned_;
  begin_ = scanned_;
  cut_off_ = last;
  ++line_;
  typed_line_ = {};
  if (is_ascii(text)) return text;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (!composes_ && is_utf8(text)) return text;
  cleaned_ = clean_text(text);
  if (cleaned_ != text && is_utf8(text)) typed_line_ = text;
  return cleaned_;
}

bool LineReader::append_block(std::string& text) {
  while (begin_ == buffer_.size() && !ended_) read_block();
  if (begin_ == buffer_.size() && !fault_.empty()) refuse(fault_);
  if (begin_ == buffer_.size()) return false;
  const auto before = static_cast<std::ptrdiff_t>(text.size());
  std::string_view block = ahead().substr(0, ahead().find('\0'));
  const bool binary = block.size() < ahead().size();
  while (!block.empty()) {
    if (std::exchange(after_return_, false) && block[0] == '\n') block.remove_prefix(1);
    const std::string_view part = block.substr(0, block.find('\r'));
    text += part;
    after_return_ = part.size() < block.size();
    if (after_return_) text += '\n';
    block.remove_prefix(part.size() + (after_return_ ? 1 : 0));
  }
  line_ += static_cast<std::size_t>(std::count(text.begin() + before, text.end(), '\n'));
  if (binary) refuse(binary_cause(buffer_));
  cut_off_ = !text.ends_with('\n');
  begin_ = scanned_ = buffer_.size();
  return true;
}

bool LineReader::ready(std::chrono::milliseconds patience, std::size_t enough) {
  while (!has_line() && (skipping_ || ahead().size() < enough)) {
    if (!source_.ready(patience)) return false;
    read_block();
    // A line may have no end, and the caller may have to stop.
    if (skipping_ && !has_line()) return false;
  }
  return true;
}

void LineReader::fit_lines_in(std::size_t max_memory) {
  if (max_memory != 0) longest_line_ = std::min(longest_line_, max_memory / limits::line_share);
}

void LineReader::skip_long_line() {
  skipping_ = true;
  buffer_.erase(0, scanned_);
  buffer_.shrink_to_fit();
  begin_ = scanned_ = 0;
  throw LongLineError(fmt::format(
      "{}:{}: the line is longer than the limit of {:g} MiB{}", name_, ++line_,
      static_cast<double>(longest_line_) / (1 << 20),
      longest_line_ < limits::line_bytes ? ", a quarter of the option max_memory" : ""));
}

/// Whether the buffer has a whole line, or too much of one, or the end.
bool LineReader::has_line() {
  if (skipping_) {
    const bool zeros_allowed = std::exchange(zeros_allowed_, true);
    skipping_ = !find_ending();
    zeros_allowed_ = zeros_allowed;
    if (!skipping_) after_return_ = buffer_[scanned_++] == '\r';
    begin_ = scanned_;
  }
  return (!skipping_ && find_ending()) || ended_ || scanned_ - begin_ > longest_line_;
}

std::string LineReader::rest() { return read_rest(nullptr); }
std::string LineReader::rest(std::string& typed) { return read_rest(&typed); }

std::string LineReader::read_rest(std::string* typed) {
  std::string text;
  text.reserve(std::min(source_.size_hint() + buffer_.size() + 1, limits::line_bytes));
  for (bool differs = false;;) {
    const auto line = next();
    if (std::exchange(passed_line_feed_, false) && differs) typed->push_back('\n');
    if (!line) return text;
    if (!differs && typed != nullptr && (after_return_ || !typed_line_.empty())) {
      differs = true;
      *typed = text;
    }
    text.append(*line).push_back('\n');
    if (differs) typed->append(typed_line_.empty() ? *line : typed_line_);
    if (differs && !cut_off_) typed->push_back(after_return_ ? '\r' : '\n');
  }
}

std::string LineReader::place() const { return fmt::format("{}:{}", name_, line_); }

/// Moves `scanned_` to the next line ending or zero byte, if the buffer has one.
bool LineReader::find_ending() {
  if (after_return_ && begin_ < buffer_.size()) {
    after_return_ = false;
    passed_line_feed_ = buffer_[begin_] == '\n';
    if (passed_line_feed_) scanned_ = ++begin_;
  }
  for (;; ++scanned_) {
    scanned_ += std::strcspn(buffer_.c_str() + scanned_, "\r\n");
    if (scanned_ == buffer_.size()) return false;
    if (!zeros_allowed_ || buffer_[scanned_] != '\0') return true;
  }
}

void LineReader::read_block() {
  buffer_.erase(0, begin_);
  scanned_ -= std::exchange(begin_, 0);
  check_budget();
  const std::string_view bytes = source_.read();
  if ((bytes_read_ += bytes.size()) > longest_file_) {
    throw LimitError(
        fmt::format("{}: the file is past the limit of {} MiB", name_, longest_file_ >> 20U));
  }
  detector_.add(bytes, source_.ended(), buffer_);
  fault_ = source_.fault().empty() ? detector_.fault() : source_.fault();
  ended_ = source_.ended() || !fault_.empty();
}

void LineReader::refuse(std::string_view cause) const { refuse_at(name_, line_ + 1, cause); }

}  // namespace troupe::detail
