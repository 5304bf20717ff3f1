#include "runtime/report/json.hpp"

#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::report {

std::string json_text(const Json& value) {
  std::string text = value.dump(-1, ' ', false, Json::error_handler_t::replace);
  const bool plain = detail::is_ascii(text) ? text.find('\x7F') == std::string::npos
                                            : detail::visible(text) == text;
  if (!plain) text = value.dump(-1, ' ', true, Json::error_handler_t::replace);
  return text;
}

Json json_head(const Sentence& sentence) {
  Json head{{"file", sentence.source}, {"line", sentence.line}};
  if (sentence.trace) head["case"] = sentence.trace->name;
  try {
    head["words"] = sentence.words();
  } catch (const LimitError&) {
    head["words"] = Json::array();  // the sentence fails for that very reason
  }
  return head;
}

QuotedWords::QuotedWords(const detail::Grammar& grammar)
    : first_word_(grammar.nonterminal_count()) {
  for (const detail::Symbol word : grammar.words()) {
    all_ += json_text(grammar.name(word)) + ',';
    starts_.push_back(all_.size());
  }
}

void QuotedWords::append(std::string& text, std::span<const detail::Symbol> words) const {
  text += '[';
  for (std::size_t i = 0; i < words.size();) {
    // Neighbouring words are copied together.
    const std::size_t first = raw(words[i]) - first_word_;
    std::size_t last = first;
    for (; i < words.size() && raw(words[i]) - first_word_ == last; ++i) ++last;
    text.append(all_, starts_[first], starts_[last] - starts_[first]);
  }
  if (!words.empty()) text.pop_back();
  text += ']';
}

}  // namespace troupe::report
