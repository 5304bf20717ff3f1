// Compiles sentence patterns with wildcards (holes), such as `( i ? i ) ?*`, to finite automata.
// Tested in tests/agents/intersect/intersect_test.cpp.
#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "grammar/lattices/lattice.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

/// Several patterns that must all match.
class Patterns {
 public:
  /// `language` must outlive it.
  Patterns(const Language& language, std::span<const std::string> patterns);

  /// The words that the patterns spell out.
  const std::set<std::string>& words() const { return words_; }
  std::size_t hole_count() const { return hole_count_; }

  /// One path for each sentence that matches. Both throw `LimitError` for too many states.
  Lattice deterministic() const { return build(nullptr); }
  /// One path for each way to match. `holes` gets, for each arc, the `?`s that it fills, from 0.
  Lattice with_holes(std::vector<std::vector<std::size_t>>& holes) const { return build(&holes); }

 private:
  struct Element {
    std::string word;  // empty for a hole
    std::size_t hole;
  };
  struct Pattern {
    std::vector<Element> elements;
    std::set<std::size_t> loops;  // the places before elements at which any words may come
  };
  /// For each pattern, the places that it may have reached.
  using State = std::vector<std::set<std::size_t>>;

  /// An empty `word` is one that no pattern spells out.
  std::vector<State> successors(const State& state, const std::string& word, bool apart) const;
  std::vector<std::size_t> holes_between(const State& from, const State& to) const;
  std::vector<Lattice::Arc> other_words(const std::set<std::string>& taken) const;
  std::set<std::string> spelled_at(const State& state) const;
  bool accepts(const State& state) const;
  Lattice build(std::vector<std::vector<std::size_t>>* holes) const;

  const Language& language_;
  std::vector<Pattern> patterns_;
  std::set<std::string> words_;
  std::size_t hole_count_ = 0;
};

}  // namespace troupe::detail
