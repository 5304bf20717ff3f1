// A weighted grammar as a language model: prefix probabilities, and each word's surprisal.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "troupe/grammar.hpp"
#include "troupe/input.hpp"
#include "troupe/limits.hpp"

namespace troupe {

/// The two lists of numbers have an entry for each word, and a last one for the sentence's end.
struct Surprisals {
  std::vector<std::string> words;
  /// The natural logarithm of the probability that a sentence begins with the words up to there.
  /// The last is that of this very sentence.
  std::vector<double> log_prefix_probabilities;
  /// In bits. It is infinite where the probability becomes 0, and not a number after that.
  std::vector<double> bits;
};

/// A sentence's probability is its share of the weight of all trees. It is a cheap handle, and may
/// be shared between threads.
class LanguageModel {
 public:
  /// `limits` are on making it, and on each sentence. Throws `Error` unless the grammar is
  /// context-free, and the weights of all its trees have a finite sum above 0.
  explicit LanguageModel(const Grammar& grammar, const Limits& limits = {});

  /// It works on the caller's thread. Throws `LimitError` past a limit.
  Surprisals surprisals(const Sentence& sentence) const;

 private:
  struct Data;

  std::shared_ptr<const Data> data_;
};

}  // namespace troupe
