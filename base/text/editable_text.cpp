#include "base/text/editable_text.hpp"

#include <fmt/format.h>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

constexpr std::size_t chunk_bytes = 128;

/// An ASCII character is composed with nothing before it.
bool may_begin_chunk(std::string_view text, std::size_t at) {
  return static_cast<unsigned char>(text[at]) < 0x80 && text[at - 1] != '\r';
}

}  // namespace

std::size_t EditableText::bytes() const {
  return heap_bytes(typed_) + heap_bytes(normalised_) + chunks_.bytes();
}

void EditableText::shrink_to_fit() {
  typed_.shrink_to_fit();
  normalised_.shrink_to_fit();
  chunks_.shrink_to_fit();
}

void EditableText::check_offset(std::size_t offset) const {
  if (offset > typed_.size())
    throw Error(fmt::format("there is no offset {} in a text of {} bytes", offset, typed_.size()));
  if (offset < typed_.size() && is_continuation(typed_[offset]))
    throw Error(fmt::format("offset {} is inside a character; offsets count UTF-8 bytes", offset));
}

Splice EditableText::replace(std::size_t start, std::size_t end, std::string_view text) {
  // The bytes on both sides of the two outer chunk boundaries stay as they are.
  const Chunk first = chunk_at(&Size::typed, start == 0 ? 0 : start - 1);
  const Chunk last = chunk_at(&Size::typed, end);
  std::string typed(first.typed.substr(0, start - first.before.typed));
  typed.append(text).append(last.typed.substr(end - last.before.typed));
  std::string after;
  std::vector<Size> chunks = cut_into_chunks(typed, after);

  const std::size_t from = first.before.normalised;
  const Splice change =
      difference(normalised().substr(from, last.before.normalised + last.normalised.size() - from),
                 std::string_view(after));
  chunks_.splice(first.index, last.index + 1 - first.index, std::move(chunks));
  typed_.replace(start, end - start, text);
  normalised_.replace(from + change.start, change.removed, after, change.start, change.added);
  return {from + change.start, change.removed, change.added};
}

std::size_t EditableText::typed_offset(std::size_t normalised_offset) const {
  if (normalised_offset == normalised_.size()) return typed_.size();
  const Chunk chunk = chunk_at(&Size::normalised, normalised_offset);
  const std::size_t inner = normalised_offset - chunk.before.normalised;
  if (chunk.typed == chunk.normalised) return chunk.before.typed + inner;
  return chunk.before.typed + TextPositions(chunk.normalised, chunk.typed).typed_offset(inner);
}

std::size_t EditableText::normalised_offset(std::size_t typed_offset) const {
  const Chunk chunk = chunk_at(&Size::typed, typed_offset);
  const std::size_t before =
      normalise(chunk.typed.substr(0, typed_offset - chunk.before.typed)).size();
  // An accent after the offset may be composed with the letter before it.
  std::size_t inner = std::min(before, chunk.normalised.size());
  while (inner < chunk.normalised.size() && is_continuation(chunk.normalised[inner])) ++inner;
  return chunk.before.normalised + inner;
}

TextPositions::LineColumn EditableText::locate(std::size_t typed_offset) const {
  const Chunk chunk = chunk_at(&Size::typed, typed_offset);
  return TextPositions::advanced({chunk.before.lines + 1, chunk.before.columns + 1}, chunk.typed, 0,
                                 typed_offset - chunk.before.typed);
}

EditableText::Chunk EditableText::chunk_at(std::size_t Size::*unit, std::size_t offset) const {
  Handle handle = chunks_.find([&](const Size& sum) { return sum.*unit > offset; });
  if (handle == none<Handle>) handle = chunks_.at(chunks_.size() - 1);
  const Size before = chunks_.before(handle);
  return {chunks_.index_of(handle), before, typed().substr(before.typed, chunks_[handle].typed),
          normalised().substr(before.normalised, chunks_[handle].normalised)};
}

std::string EditableText::normalise(std::string_view typed) const {
  if (!form_.has_crlf && typed.find('\r') == std::string_view::npos && is_ascii(typed))
    return std::string(typed);
  std::string text;
  text.reserve(typed.size());
  for (std::size_t at = 0; at < typed.size(); ++at) {
    const bool after_return = at > 0 && typed[at - 1] == '\r';
    if (form_.has_crlf) {
      if (typed[at] == '\n' && !after_return) text += '\r';
      text += typed[at];
    } else if (typed[at] != '\n' || !after_return) {
      text += typed[at] == '\r' ? '\n' : typed[at];
    }
  }
  return form_.composes_accents && !is_ascii(text) ? composed(text) : text;
}

std::vector<EditableText::Size> EditableText::cut_into_chunks(std::string_view typed,
                                                              std::string& normalised) const {
  std::vector<Size> chunks;
  while (!typed.empty() || chunks.empty()) {
    std::size_t size = typed.size() < 2 * chunk_bytes ? typed.size() : chunk_bytes;
    while (size < typed.size() && !may_begin_chunk(typed, size)) ++size;
    const std::string text = normalise(typed.substr(0, size));
    const auto [line, column] = TextPositions::advanced({}, typed, 0, size);
    chunks.push_back({size, text.size(), line - 1, column - 1});
    normalised += text;
    typed.remove_prefix(size);
  }
  return chunks;
}

}  // namespace troupe::detail
