#include "grammar/lattices/patterns.hpp"

#include <array>
#include <cstdint>
#include <iterator>
#include <map>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

Patterns::Patterns(const Language& language, std::span<const std::string> patterns)
    : language_(language) {
  std::map<std::string, std::string>
      spellings;  // where case is ignored, the first one stands for all
  for (const std::string& written : patterns) {
    Pattern& pattern = patterns_.emplace_back();
    const std::string text = clean_text(written);
    for (std::string_view word : split_words(text)) {
      if (word == "?*") {
        pattern.loops.insert(pattern.elements.size());
      } else if (word == "?") {
        pattern.elements.push_back({"", hole_count_++});
      } else {
        const bool quoted =
            word.size() > 2 && (word[0] == '\'' || word[0] == '"') && word.back() == word[0];
        if (quoted && !language.grammar.find_word(word)) word = word.substr(1, word.size() - 2);
        const std::string key = language.lexicon.ignores_case() ? folded(word) : std::string(word);
        pattern.elements.push_back(
            {*words_.insert(spellings.try_emplace(key, word).first->second).first, 0});
      }
    }
  }
}

std::vector<Patterns::State> Patterns::successors(const State& state, const std::string& word,
                                                  bool apart) const {
  std::vector<State> all(1);
  for (std::size_t i = 0; i < patterns_.size(); ++i) {
    const auto& [elements, loops] = patterns_[i];
    std::set<std::size_t> places;
    for (const std::size_t place : state[i]) {
      if (loops.contains(place)) places.insert(place);
      if (place < elements.size() && (elements[place].word.empty() || elements[place].word == word))
        places.insert(place + 1);
    }
    if (places.empty()) return {};
    poll_budget(places.size() * all.size());
    if (!apart) {
      // Whatever matches from before a loop also matches from the loop.
      const auto loop = loops.upper_bound(*places.rbegin());
      if (loop != loops.begin()) places.erase(places.begin(), places.lower_bound(*std::prev(loop)));
      all[0].push_back(std::move(places));
      continue;
    }
    std::vector<State> longer;
    for (const std::size_t place : places) {
      for (const State& begun : all) longer.emplace_back(begun).push_back({place});
    }
    all = std::move(longer);
    if (all.size() > limits::pattern_states)
      throw LimitError("the patterns can match in too many ways to tell what fills each ?");
  }
  return all;
}

std::vector<std::size_t> Patterns::holes_between(const State& from, const State& to) const {
  std::vector<std::size_t> holes;
  for (std::size_t i = 0; i < patterns_.size(); ++i) {
    if (from[i] == to[i]) continue;
    const Element& element = patterns_[i].elements[*from[i].begin()];
    if (element.word.empty()) holes.push_back(element.hole);
  }
  return holes;
}

/// A regular expression still has other words than those that are `taken`.
std::vector<Lattice::Arc> Patterns::other_words(const std::set<std::string>& taken) const {
  const Grammar& grammar = language_.grammar;
  if (taken.empty()) return {{.kind = Lattice::Kind::any}};
  Bits<Symbol> matched(grammar.symbol_count());
  for (const std::string& text : taken) {
    for (const Symbol word : language_.lexicon.words_of(language_.lexicon.token_of(text)))
      matched.insert(word);
  }
  std::vector<Lattice::Arc> arcs;
  for (const Symbol word : grammar.words()) {
    if (grammar.is_pattern(word) || !matched.contains(word))
      arcs.push_back({.kind = Lattice::Kind::symbol, .word = word});
  }
  return arcs;
}

std::set<std::string> Patterns::spelled_at(const State& state) const {
  std::set<std::string> spelled;
  for (std::size_t i = 0; i < patterns_.size(); ++i) {
    const auto& elements = patterns_[i].elements;
    for (const std::size_t place : state[i]) {
      if (place < elements.size() && !elements[place].word.empty())
        spelled.insert(elements[place].word);
    }
  }
  return spelled;
}

bool Patterns::accepts(const State& state) const {
  return std::ranges::equal(state, patterns_, [](const auto& places, const Pattern& pattern) {
    return places.contains(pattern.elements.size());
  });
}

Lattice Patterns::build(std::vector<std::vector<std::size_t>>* holes) const {
  Lattice lattice;
  std::vector<State> states{State(patterns_.size(), {0})};
  std::map<State, std::uint32_t> numbers{{states[0], 0}};
  std::vector<std::uint32_t> finals;
  for (std::uint32_t from = 0; from < states.size(); ++from) {
    const State state = states[from];
    const auto add = [&](const std::string& word, const auto& make_arcs) {
      for (const State& next : successors(state, word, holes != nullptr)) {
        const auto [known, fresh] =
            numbers.try_emplace(next, static_cast<std::uint32_t>(states.size()));
        if (fresh) states.push_back(next);
        for (Lattice::Arc arc : make_arcs()) {
          poll_budget();
          arc.from = from;
          arc.to = known->second;
          lattice.arcs.push_back(std::move(arc));
          if (holes != nullptr) holes->push_back(holes_between(state, next));
        }
      }
    };
    const std::set<std::string> spelled = spelled_at(state);
    for (const std::string& word : spelled)
      add(word,
          [&] { return std::array{Lattice::Arc{.kind = Lattice::Kind::text, .text = word}}; });
    add("", [&] { return other_words(spelled); });
    if (accepts(state)) finals.push_back(from);
    if (states.size() > limits::pattern_states || lattice.arcs.size() > limits::pattern_arcs) {
      throw LimitError(
          fmt::format("the patterns' automaton is past the limit of {} states or {} arcs",
                      limits::pattern_states, limits::pattern_arcs));
    }
  }
  lattice.end = static_cast<std::uint32_t>(states.size());
  lattice.states = lattice.end + 1;
  for (const std::uint32_t state : finals) lattice.arcs.push_back({state, lattice.end});
  return lattice;
}

}  // namespace troupe::detail
