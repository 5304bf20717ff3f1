#include "agents/engine/edit_buffer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/containers/splice.hpp"
#include "base/limits/limits.hpp"
#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

void EditBuffer::pop() {
  if (words_.empty()) throw Error("there is no word to take back");
  remove(words_.size() - 1);
}

void EditBuffer::put(std::size_t at, std::string_view word) {
  std::string text = checked_word(word);
  const Token token = language_.lexicon.token_of(text);
  if (at < words_.size()) {
    change({Edit::Kind::replace, at, token}, std::move(text));
    return;
  }
  if (at - words_.size() > limits::gap || at >= most_words_) {
    throw LimitError(fmt::format("position {} is too far: a gap may have {} words, a sentence {}",
                                 at, limits::gap, most_words_));
  }
  while (words_.size() < at) change({Edit::Kind::insert, words_.size(), Token::any});
  change({Edit::Kind::insert, at, token}, std::move(text));
}

void EditBuffer::erase(std::size_t at) {
  check_position(at);
  if (at + 1 == words_.size()) {
    remove(at);
    return;
  }
  change({Edit::Kind::replace, at, Token::any});
}

void EditBuffer::insert(std::size_t at, std::string_view word) {
  if (at >= words_.size()) {
    put(at, word);
    return;
  }
  if (words_.size() >= most_words_) {
    throw LimitError(fmt::format("the sentence is at the limit of {} words", most_words_));
  }
  std::string text = checked_word(word);
  const Token token = language_.lexicon.token_of(text);
  change({Edit::Kind::insert, at, token}, std::move(text));
}

void EditBuffer::remove(std::size_t at) {
  check_position(at);
  change({Edit::Kind::remove, at, {}});
  while (!words_.empty() && words_[words_.size() - 1].empty())
    change({Edit::Kind::remove, words_.size() - 1, {}});
}

void EditBuffer::assign(const std::vector<std::string>& words) {
  auto [head, removed, added] = difference(words_.items(), words);
  const std::size_t tail = words.size() - head - added;
  while (words_.size() > words.size()) remove(words_.size() - 1 - tail);
  for (; head + tail < words_.size(); ++head) put(head, words[head]);
  for (; words_.size() < words.size(); ++head) insert(head, words[head]);
}

void EditBuffer::roll_back() {
  undo_.roll_back([&](auto& round) {
    if (round.empty()) return;
    for (const std::string& word : round.touched(words_)) text_bytes_ -= word.size();
    for (const std::string& word : round.saved()) text_bytes_ += word.size();
    round.restore(words_);
  });
}

void EditBuffer::change(const Edit& edit, std::string text) {
  undo_.current().note(edit, words_);
  text_bytes_ += text.size() - (edit.kind == Edit::Kind::insert ? 0 : words_[edit.at].size());
  edit.apply_to(words_, std::move(text));
  tell_(edit);
}

std::string EditBuffer::checked_word(std::string_view word) const {
  std::string text = clean_text(word);
  const auto parts = split_words(text);
  if ((parts.size() != 1 || parts.front() != text) && !language_.lexicon.knows(text)) {
    throw Error(quote(text) + " is not one word");
  }
  return text;
}

void EditBuffer::check_position(std::size_t at) const {
  if (at < words_.size()) return;
  throw Error(fmt::format("there is no position {} in a sentence of length {}", at, words_.size()));
}

}  // namespace troupe::detail
