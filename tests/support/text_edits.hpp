// Random edits of a text, which fall on any boundary between characters.

#pragma once

#include "base/text/unicode.hpp"
#include "tests/support/grammars.hpp"
#include "troupe/session.hpp"

namespace troupe::testing {

class TextEditor {
 public:
  /// It types `pieces`, and parts of the text.
  TextEditor(Random& random, Words pieces) : random_(random), pieces_(std::move(pieces)) {}

  const std::string& text() const { return text_; }
  /// Within `reach` bytes of `near`.
  std::size_t offset(std::size_t near = 0, std::size_t reach = SIZE_MAX / 2) {
    const std::size_t from = near - std::min(near, reach);
    std::size_t at = from + random_.below(std::min(text_.size(), near + reach) - from + 1);
    while (is_continuation(text_[at])) ++at;
    return at;
  }

  SessionEdit replace(std::size_t start, std::size_t end, const std::string& text) {
    undo_.push_back(
        {SessionEdit::Kind::edit, text_.substr(start, end - start), start, start + text.size()});
    text_.replace(start, end - start, text);
    return {SessionEdit::Kind::edit, text, start, end};
  }
  /// Begins with a text that is not taken back.
  SessionEdit assign(const std::string& text) {
    SessionEdit edit = replace(0, text_.size(), text);
    undo_.clear();
    return edit;
  }

  /// Often takes an edit back, so that the text is never far from the one that it began with.
  SessionEdit next() {
    if (random_.below(4) < undo_.size()) {
      SessionEdit edit = undo_.back();
      undo_.pop_back();
      text_.replace(edit.at, edit.end - edit.at, edit.word);
      return edit;
    }
    const bool is_near = !undo_.empty() && random_.chance(50);
    const auto [start, end] = stretch(is_near ? offset(undo_.back().at, 12) : offset(), 50);
    if (random_.chance(70)) return replace(start, end, pieces_[random_.below(pieces_.size())]);
    const auto [from, to] = stretch(offset(), 80);
    return replace(start, end, text_.substr(from, to - from));
  }

 private:
  std::pair<std::size_t, std::size_t> stretch(std::size_t at, std::size_t percent) {
    const std::size_t other =
        random_.chance(percent) ? offset(at, random_.chance(90) ? 4 : 60) : at;
    return {std::min(at, other), std::max(at, other)};
  }

  Random& random_;
  Words pieces_;
  std::string text_;
  std::vector<SessionEdit> undo_;
};

}  // namespace troupe::testing
