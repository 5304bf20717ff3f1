#include "base/text/text_positions.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// How many bytes at the start of `text` and of `typed`, which differ there, mean the same.
std::pair<std::size_t, std::size_t> differing_bytes(std::string_view text, std::string_view typed) {
  if (typed.starts_with("\r\n")) return {1, 2};
  if (typed[0] == '\r') return {1, 1};
  if (text[0] == '\r') return {1, 0};
  constexpr std::size_t longest_cluster = 128;
  std::size_t size = 0;
  while (size < std::min(typed.size(), longest_cluster)) {
    size += first_character(typed.substr(size)).bytes;
    const std::string cluster = composed(typed.substr(0, size));
    if (text.starts_with(cluster)) return {cluster.size(), size};
  }
  while (size < typed.size() && static_cast<unsigned char>(typed[size]) >= 0x80) ++size;
  return {composed(typed.substr(0, size)).size(), size};
}

}  // namespace

TextPositions::TextPositions(std::string_view text, std::string_view typed)
    : typed_(typed.empty() ? text : typed) {
  if (!typed.empty()) align(text);
  marks_.reserve(typed_.size() / stride + 1);
  marks_.emplace_back();
  for (std::size_t at = 0; at + stride <= typed_.size(); at += stride) {
    poll_budget();
    marks_.push_back(advanced(marks_.back(), typed_, at, at + stride));
  }
}

void TextPositions::align(std::string_view text) {
  for (std::size_t at = 0, typed_at = 0; at < text.size() && typed_at < typed_.size();) {
    const auto ends = std::ranges::mismatch(text.substr(at), typed_.substr(typed_at));
    auto same = static_cast<std::size_t>(ends.in1 - text.substr(at).begin());
    if (at + same == text.size() || typed_at + same == typed_.size()) return;
    while (same > 0 && is_continuation(text[at + same])) --same;
    poll_budget();
    const auto [bytes, typed_bytes] =
        differing_bytes(text.substr(at + same), typed_.substr(typed_at + same));
    anchors_.emplace_back(at += same + bytes, typed_at += same + typed_bytes);
  }
}

std::size_t TextPositions::typed_offset(std::size_t at) const {
  const auto after =
      std::ranges::upper_bound(anchors_, at, {}, [](const auto& pair) { return pair.first; });
  const std::size_t most = after == anchors_.end() ? typed_.size() : after->second;
  return std::min(after[-1].second + at - after[-1].first, most);
}

TextPositions::LineColumn TextPositions::locate(std::size_t typed_offset) const {
  const std::size_t mark = typed_offset / stride;
  return advanced(marks_[mark], typed_, mark * stride, typed_offset);
}

TextPositions::LineColumn TextPositions::advanced(LineColumn place, std::string_view typed,
                                                  std::size_t from, std::size_t to) {
  for (std::size_t at = from; at < to; ++at) {
    const char byte = typed[at];
    if (byte == '\n' || (byte == '\r' && typed.substr(at + 1, 1) != "\n")) {
      place = {place.line + 1, 1};
    } else if (!is_continuation(byte)) {
      ++place.column;
    }
  }
  return place;
}

}  // namespace troupe::detail
