#include "base/text/line_reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <re2/re2.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using namespace std::string_view_literals;

/// Text in memory is also read in blocks, since a copy of all of it would touch fresh pages.
constexpr std::size_t read_bytes = 65536;

/// For text in other scripts, which has no zeros but in its line feeds and spaces.
const char* encoding_by_line_feed(std::string_view bytes) {
  const char* encoding = nullptr;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    const std::string_view unit = bytes.substr(at, 2);
    if (unit[0] == '\0' && unit[1] == '\0') return nullptr;
    if (encoding == nullptr && unit == "\n\0"sv) encoding = "UTF-16LE";
    if (encoding == nullptr && unit == "\0\n"sv) encoding = "UTF-16BE";
  }
  std::string text;
  if (encoding == nullptr || !Decoder(encoding).decode(bytes, text)) return nullptr;
  // Plain text with a stray zero also reads as UTF-16.
  const auto unusual = [](char byte) { return byte > 0 && byte < '\t'; };
  return is_utf8(bytes) && std::ranges::none_of(bytes, unusual) ? nullptr : encoding;
}

/// The wide encoding that a file's first bytes show, by a mark or by the zeros in ASCII letters.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  const auto letter_at = [&](std::size_t i) {
    return static_cast<unsigned char>(bytes[i]) >= '\t' && bytes[i ^ 1U] == '\0';
  };
  if (letter_at(0) && letter_at(2)) return "UTF-16LE";
  if (letter_at(1) && letter_at(3)) return "UTF-16BE";
  return bytes.find('\0') == std::string_view::npos ? nullptr : encoding_by_line_feed(bytes);
}

/// The encoding that the first line of an XML or JSGF file names, unless it is a Unicode one.
std::string declared_encoding(std::string_view line) {
  if (!line.starts_with("<?xml") && !line.starts_with("#JSGF")) return {};
  static const RE2 declaration(R"((?:^#JSGF\s+\S+\s+|\sencoding\s*=\s*["'])([\w.:-]+))");
  std::string name;
  RE2::PartialMatch(std::string(line.substr(0, 200)), declaration, &name);
  return folded(name).starts_with("utf") ? "" : name;
}

const char* binary_cause(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B")
             ? "this is a binary file, not text: gzip has packed it; unpack it with zcat"
             : "this is a binary file, not text";
}

std::string system_message() { return std::generic_category().message(errno); }

}  // namespace

LineReader::File::~File() {
  if (descriptor != STDIN_FILENO) close(descriptor);
}

LineReader LineReader::open(const std::string& path, const std::string& encoding) {
  LineReader reader(path == "-" ? "<stdin>" : visible(path));
  const int descriptor = path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw Error(reader.name_ + ": cannot open it: " + system_message());
  reader.file_ = std::make_unique<File>(descriptor);
  struct stat facts {};
  if (fstat(descriptor, &facts) == 0 && S_ISDIR(facts.st_mode)) {
    throw Error(reader.name_ + ": this is a directory, not a file");
  }
  if (!encoding.empty()) reader.decoder_ = std::make_unique<Decoder>(encoding);
  reader.detected_ = !encoding.empty();
  return reader;
}

LineReader LineReader::of_text(std::string_view text, std::string name) {
  LineReader reader(std::move(name));
  reader.unread_ = text;
  return reader;
}

std::optional<std::string_view> LineReader::next() {
  while (!has_line()) read_block();
  if (scanned_ - begin_ > longest_line_) skip_long_line();
  const bool last = scanned_ == buffer_.size();
  if (last && undecodable_) refuse("these bytes are not " + decoder_->encoding());
  if (last && begin_ == scanned_) return std::nullopt;
  if (!last && buffer_[scanned_] == '\0') refuse(binary_cause(buffer_));

  std::string_view text = std::string_view(buffer_).substr(begin_, scanned_ - begin_);
  after_return_ = !last && buffer_[scanned_] == '\r';
  if (!last) ++scanned_;
  begin_ = scanned_;
  cut_off_ = last;
  if (++line_ == 1) declared_ = declared_encoding(text);
  typed_line_ = {};
  if (is_ascii(text)) return text;
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (!composes_ && is_utf8(text)) return text;
  // Editors save as UTF-8 and leave the declaration as it was.
  if (!declared_.empty() && !is_utf8(text)) return cleaned_ = decode_declared(text);
  cleaned_ = clean_text(text);
  if (cleaned_ != text && is_utf8(text)) typed_line_ = text;
  return cleaned_;
}

bool LineReader::ready(std::chrono::milliseconds patience) {
  while (!has_line()) {
    if (file_ != nullptr) {
      pollfd input{file_->descriptor, POLLIN, 0};
      if (poll(&input, 1, static_cast<int>(patience.count())) <= 0) return false;
    }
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
  struct stat facts {};
  if (file_ != nullptr && fstat(file_->descriptor, &facts) != 0) facts.st_size = 0;
  const std::size_t size = static_cast<std::size_t>(facts.st_size) + unread_.size();
  text.reserve(std::min(size + buffer_.size() + 1, limits::line_bytes));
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
  if (file_ == nullptr) {
    const std::string_view bytes = unread_.substr(0, read_bytes);
    unread_.remove_prefix(bytes.size());
    ended_ = unread_.empty();
    return append(bytes);
  }
  std::array<char, read_bytes> block;  // NOLINT(*-member-init): read() fills what is used
  const ssize_t size = read(file_->descriptor, block.data(), block.size());
  if (size < 0 && errno == EINTR) return;
  if (size < 0) refuse("cannot read it: " + system_message());
  ended_ = size == 0;
  append({block.data(), static_cast<std::size_t>(size)});
}

void LineReader::append(std::string_view bytes) {
  if (!detected_) {
    opening_ += bytes;
    // A short first line from a keyboard must not wait for more.
    const bool whole_line = opening_.ends_with('\n') && opening_.find('\0') == std::string::npos;
    if (opening_.size() < 4 && !whole_line && !ended_) return;
    detected_ = true;
    if (const char* wide = wide_encoding(opening_)) decoder_ = std::make_unique<Decoder>(wide);
    bytes = opening_;
  }
  if (decoder_ == nullptr) {
    buffer_ += bytes;
  } else if (!decoder_->decode(bytes, buffer_) || (ended_ && decoder_->unfinished())) {
    undecodable_ = ended_ = true;
  }
  opening_ = {};
}

std::string LineReader::decode_declared(std::string_view bytes) const {
  std::string text;
  try {
    if (Decoder decoder(declared_); decoder.decode(bytes, text) && !decoder.unfinished())
      return composed(text);
  } catch (const Error& error) {
    throw Error(name_ + ":1: " + error.what());
  }
  throw Error(fmt::format(
      "{}: these bytes are not {}, which line 1 declares; the option encoding names another",
      place(), declared_));
}

void LineReader::refuse(std::string_view cause) const {
  throw Error(fmt::format("{}:{}: {}", name_, line_ + 1, cause));
}

}  // namespace troupe::detail
