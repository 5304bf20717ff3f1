// Writes JSON arrays of a grammar's words. Each word is escaped once, since the lists of next words
// are long and many.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/text/json.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

class WordArrayWriter {
 public:
  explicit WordArrayWriter(const Grammar& grammar) : first_word_(grammar.nonterminal_count()) {
    for (const Symbol word : grammar.words()) {
      all_ += json_text(grammar.name(word)) + ',';
      starts_.push_back(all_.size());
    }
  }

  std::string write(std::span<const Symbol> words) const {
    std::string text = "[";
    for (std::size_t i = 0; i < words.size();) {
      // Neighbouring words are copied together.
      const std::size_t first = raw(words[i]) - first_word_;
      std::size_t last = first;
      for (; i < words.size() && raw(words[i]) - first_word_ == last; ++i) ++last;
      text.append(all_, starts_[first], starts_[last] - starts_[first]);
    }
    if (!words.empty()) text.pop_back();
    return text += ']';
  }

 private:
  std::size_t first_word_;
  std::string all_;  // each with a comma after it
  std::vector<std::size_t> starts_{0};
};

}  // namespace troupe::detail
