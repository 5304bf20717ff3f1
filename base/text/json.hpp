// JSON as the commands write it: on one line, with keys in the order given.

#pragma once

#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <vector>

#include "grammar/model/grammar.hpp"
#include "runtime/api/sentence.hpp"

namespace troupe::report {

using Json = nlohmann::ordered_json;

/// Control characters that JSON would let through are escaped too. An infinite number is `null`.
std::string json_text(const Json& value);
void append_json(std::string& text, const Json& value);
inline std::string json_line(const Json& value) { return json_text(value) + '\n'; }

/// The fields that say which sentence a result is about.
Json json_head(const Sentence& sentence);

/// A grammar's words, written as JSON once, for lists that are long and many.
class QuotedWords {
 public:
  explicit QuotedWords(const detail::Grammar& grammar);

  /// Appends an array of `words` to `text`.
  void append(std::string& text, std::span<const detail::Symbol> words) const;

 private:
  std::size_t first_word_;
  std::string all_;  // each with a comma after it
  std::vector<std::size_t> starts_{0};
};

}  // namespace troupe::report
