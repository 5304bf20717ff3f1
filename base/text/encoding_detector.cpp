#include "base/text/encoding_detector.hpp"

#include <re2/re2.h>

#include <algorithm>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t head_bytes = 16384;
/// This much is looked at, from the first byte that is not ASCII, to see if a file is UTF-8.
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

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

/// The encoding that an XML or JSGF file names, unless it is a Unicode one.
std::string declared_encoding(const std::string& head) {
  if (head.find("<?xml") == std::string::npos && head.find("JSGF") == std::string::npos) return {};
  static const RE2 declaration(
      R"(^(?:\s*<\?xml\s[^>]*encoding\s*=\s*["']|)"
      R"((?:\s|//[^\r\n]*[\r\n]|(?s:/\*.*?\*/))*#[ \t]*JSGF[ \t]+[^\s;]+[ \t]+)([\w.:-]+))",
      RE2::Latin1);
  std::string name;
  RE2::PartialMatch(head, declaration, &name);
  return folded(name).starts_with("utf") ? "" : name;
}

/// Whether `sample` was saved as UTF-8 although it declares `encoding`, as editors leave it. A pair
/// of bytes in GBK, Big5 or their like is often UTF-8 by chance, but then of two bytes, whereas
/// their scripts take three.
bool was_saved_as_utf8(std::string_view sample, const std::string& encoding) {
  if (is_ascii(sample) || !is_utf8(sample)) return false;
  const auto high = [](unsigned least) {
    return [least](char byte) { return static_cast<unsigned char>(byte) >= least; };
  };
  if (std::ranges::any_of(sample, high(0xE0))) return true;
  std::string text;
  try {
    if (Decoder decoder(encoding); !decoder.decode(sample, text) || !decoder.finish(text))
      return true;
  } catch (const Error&) {
    return true;
  }
  return std::ranges::count_if(text, high(0xC0)) > std::ranges::count_if(sample, high(0xC0));
}

}  // namespace

EncodingDetector::EncodingDetector(const std::string& encoding) {
  if (encoding.empty()) return;
  decoder_ = std::make_unique<Decoder>(encoding);
  stage_ = Stage::settled;
}

void EncodingDetector::add(std::string_view bytes, bool last, std::string& text) {
  if (stage_ == Stage::settled) return decode(bytes, last, text);
  head_ += bytes.substr(0, head_bytes - head_.size());
  held_ += bytes;
  if (stage_ == Stage::opening && !read_opening(last)) return;
  if (stage_ == Stage::ascii) pass_ascii(text);
  if (stage_ == Stage::sample && (last || held_.size() >= sample_bytes)) choose_by_sample(last);
  if (stage_ == Stage::settled && fault_.empty()) decode(std::exchange(held_, {}), last, text);
}

/// Returns false if it takes more bytes to tell.
bool EncodingDetector::read_opening(bool last) {
  // A short first line from a keyboard must not wait for more.
  const bool whole_line = held_.ends_with('\n') && held_.find('\0') == std::string::npos;
  if (held_.size() < 4 && !whole_line && !last) return false;
  if (const char* wide = wide_encoding(held_)) decoder_ = std::make_unique<Decoder>(wide);
  stage_ = decoder_ ? Stage::settled : Stage::ascii;
  return true;
}

/// ASCII is the same in all that can be declared, so the choice waits for another byte, or for the
/// escape with which ISO 2022 leaves ASCII.
void EncodingDetector::pass_ascii(std::string& text) {
  if (is_ascii(held_) && held_.find('\x1B') == std::string::npos) {
    text += held_;
    held_.clear();
    if (head_.size() == head_bytes && declared_encoding(head_).empty()) stage_ = Stage::settled;
    return;
  }
  declared_ = declared_encoding(head_);
  stage_ =
      declared_.empty() || (!whole_.empty() && is_utf8(whole_)) ? Stage::settled : Stage::sample;
}

void EncodingDetector::choose_by_sample(bool last) {
  stage_ = Stage::settled;
  std::string_view sample = held_;
  // The sample may end inside a character.
  while (!last && sample.size() + 4 > held_.size() && !is_utf8(sample)) sample.remove_suffix(1);
  try {
    decoder_ =
        std::make_unique<Decoder>(was_saved_as_utf8(sample, declared_) ? "UTF-8" : declared_);
  } catch (const Error& error) {
    fault_ = error.what();
  }
}

void EncodingDetector::decode(std::string_view bytes, bool last, std::string& text) {
  if (decoder_ == nullptr) {
    text += bytes;
    return;
  }
  if (decoder_->decode(bytes, text) && (!last || decoder_->finish(text))) return;
  fault_ = "these bytes are not " + decoder_->encoding();
  if (declared_.empty()) return;
  fault_ += declared_ == decoder_->encoding() ? ", which the file declares"
                                              : ", as the file was up to here";
  fault_ += "; the option encoding names another";
}

}  // namespace troupe::detail
