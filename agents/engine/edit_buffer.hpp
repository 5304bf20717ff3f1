// Holds the words of a session, and turns each change to them into the three edits that a parser
// knows: insert, replace and remove.

#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits/limits.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

struct Edit {
  enum class Kind { insert, replace, remove };

  /// To a parser, or anything with its edits.
  void apply_to(auto& sentence) const {
    switch (kind) {
      case Kind::insert: sentence.insert(at, token); break;
      case Kind::replace: sentence.replace(at, token); break;
      case Kind::remove: sentence.remove(at);
    }
  }

  void apply_to(std::vector<Token>& tokens) const {
    const auto place = tokens.begin() + static_cast<std::ptrdiff_t>(at);
    switch (kind) {
      case Kind::insert: tokens.insert(place, token); break;
      case Kind::replace: *place = token; break;
      case Kind::remove: tokens.erase(place);
    }
  }

  std::size_t length_after(std::size_t length) const {
    return length + (kind == Kind::insert ? 1 : 0) - (kind == Kind::remove ? 1 : 0);
  }

  /// The edits that make `tokens` of an empty sentence.
  static std::vector<Edit> making(const std::vector<Token>& tokens) {
    std::vector<Edit> edits(tokens.size());
    for (std::size_t i = 0; i < tokens.size(); ++i) edits[i] = {Kind::insert, i, tokens[i]};
    return edits;
  }

  Kind kind;
  std::size_t at;
  Token token;
};

/// A request that throws `Error` has changed nothing.
class EditBuffer {
 public:
  /// `language` must outlive it.
  EditBuffer(const Language& language, std::function<void(const Edit&)> tell,
             std::size_t most_words = limits::words)
      : language_(language), tell_(std::move(tell)), most_words_(most_words) {}

  /// Empty for a gap. The last is never one.
  const std::vector<std::string>& words() const { return words_; }

  void push(std::string_view word) { put(words_.size(), word); }
  void pop();
  void put(std::size_t at, std::string_view word);
  void erase(std::size_t at);
  void insert(std::size_t at, std::string_view word);
  void remove(std::size_t at);
  /// Makes the sentence `words`, leaving alone those that it already begins and ends with.
  void assign(const std::vector<std::string>& words);

 private:
  std::string checked_word(std::string_view word) const;
  void check_position(std::size_t at) const;

  const Language& language_;
  std::function<void(const Edit&)> tell_;
  std::size_t most_words_;
  std::vector<std::string> words_;
};

}  // namespace troupe::detail
