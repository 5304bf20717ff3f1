#include "grammar/text/decoder.hpp"

#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

Decoder::Decoder(std::string encoding)
    : encoding_(std::move(encoding)), converter_(iconv_open("UTF-8", encoding_.c_str())) {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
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
    const bool failed =
        iconv(converter_, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1);
    failure = failed ? errno : 0;
    text.append(block.data(), out);
  }
  rest_.erase(0, rest_.size() - in_left);
  return failure != EILSEQ;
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
