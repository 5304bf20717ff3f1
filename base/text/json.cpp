#include "base/text/json.hpp"

#include "base/text/bytes.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::report {

namespace {

bool needs_no_escape(std::string_view text) {
  return detail::none_of_eight(text, [](std::uint64_t eight) {
    return detail::any_below(eight, ' ') | detail::any_equal(eight, '"') |
           detail::any_equal(eight, '\\') | detail::any_equal(eight, 0x7F) |
           (eight & detail::high_bits);
  });
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): results are shallow
void append_json(std::string& text, const Json& value) {
  if (value.is_string() && needs_no_escape(value.get_ref<const std::string&>())) {
    text.append(1, '"').append(value.get_ref<const std::string&>()) += '"';
  } else if (value.is_structured() && !value.empty()) {
    char before = value.is_array() ? '[' : '{';
    for (auto item = value.begin(); item != value.end(); ++item) {
      text += std::exchange(before, ',');
      if (value.is_object() && needs_no_escape(item.key())) {
        text.append(1, '"').append(item.key()) += "\":";
      } else if (value.is_object()) {
        append_json(text, item.key());
        text += ':';
      }
      append_json(text, *item);
    }
    text += value.is_array() ? ']' : '}';
  } else {
    const std::string plain = value.dump(-1, ' ', false, Json::error_handler_t::replace);
    text += !value.is_string() || detail::visible(plain) == plain
                ? plain
                : value.dump(-1, ' ', true, Json::error_handler_t::replace);
  }
}

std::string json_text(const Json& value) {
  std::string text;
  append_json(text, value);
  return text;
}

Json json_head(const Sentence& sentence) {
  Json head = Json::object();
  head.get_ref<Json::object_t&>().reserve(10);  // growing would copy the values
  head["file"] = sentence.source;
  head["line"] = sentence.line;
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
