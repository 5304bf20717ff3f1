#include "base/text/decoder.hpp"

#include <array>
#include <cerrno>
#include <cstdint>
#include <map>
#include <utility>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

bool failed(iconv_t converter) { return reinterpret_cast<std::intptr_t>(converter) == -1; }

/// Also knows Python's and Java's spellings, such as latin-1, utf-8-sig and MS932.
iconv_t open_converter(const std::string& encoding) {
  // iconv's own Shift JIS turns the backslash and the tilde into other signs.
  static const std::map<std::string, const char*> aliases{
      {"utf8sig", "UTF-8"}, {"shiftjis", "CP932"},     {"sjis", "CP932"},     {"ms932", "CP932"},
      {"ms936", "GBK"},     {"ms949", "CP949"},        {"ms950", "CP950"},    {"ms874", "CP874"},
      {"gb2312", "GBK"},    {"macroman", "MACINTOSH"}, {"jis", "ISO-2022-JP"}};
  std::string bare = folded(encoding);
  std::erase_if(bare, [](char letter) { return letter == '-' || letter == '_'; });
  const auto alias = aliases.find(bare);
  iconv_t converter =
      iconv_open("UTF-8", alias == aliases.end() ? encoding.c_str() : alias->second);
  return failed(converter) ? iconv_open("UTF-8", bare.c_str()) : converter;
}

}  // namespace

Decoder::Decoder(std::string encoding)
    : encoding_(std::move(encoding)), converter_(open_converter(encoding_)) {
  if (failed(converter_)) {
    throw Error("no encoding is called " + quote(encoding_) + "; `iconv --list` has the names");
  }
}

Decoder::~Decoder() { iconv_close(converter_); }

bool Decoder::decode(std::string_view bytes, std::string& text) {
  rest_ += bytes;
  char* in = rest_.data();
  std::size_t in_left = rest_.size();
  int failure = E2BIG;
  while (failure == E2BIG) {
    std::array<char, 4096> block{};
    char* out = block.data();
    std::size_t out_left = block.size();
    const bool stopped =
        iconv(converter_, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1);
    failure = stopped ? errno : 0;
    text.append(block.data(), out);
  }
  rest_.erase(0, rest_.size() - in_left);
  return failure != EILSEQ;
}

bool Decoder::finish(std::string& text) {
  std::array<char, 64> block{};
  char* out = block.data();
  std::size_t out_left = block.size();
  iconv(converter_, nullptr, nullptr, &out, &out_left);
  text.append(block.data(), out);
  return rest_.empty();
}

std::string clean_text(std::string_view bytes) {
  if (is_utf8(bytes)) return composed(bytes);
  std::string text;
  if (Decoder("WINDOWS-1252").decode(bytes, text)) return text;
  // Windows-1252 leaves five bytes undefined; Latin-1 defines all.
  text.clear();
  Decoder("ISO-8859-1").decode(bytes, text);
  return text;
}

}  // namespace troupe::detail
