#include "agents/plans/aligner.hpp"

#include <fmt/format.h>

#include "agents/plans/alignment_chart.hpp"
#include "agents/plans/alignment_subsets.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::plans {

void require_plain_rules(const Language& language, bool filtered, std::string_view purpose) {
  const Grammar& grammar = language.grammar;
  const auto refuse = [&](std::string_view cause) {
    throw Error(fmt::format("{}: {} {}", grammar.source(), purpose, cause));
  };
  if (grammar.kind() == GrammarKind::lcfrs || grammar.features() != nullptr)
    refuse("need a context-free or shuffle grammar, without arguments or features");
  if (filtered) refuse("follow the rules alone, and take no filter");
  if (!language.analysis.productive(grammar.start()))
    refuse("need a grammar that has a sentence, and this one has none");
}

std::size_t Aligner::shortest() const {
  const std::size_t length = graph()[graph().root()].length;
  if (length <= limits::words) return length;
  throw LimitError(fmt::format("{}: the shortest sentence is past the limit of {} words",
                               language_.grammar.source(), limits::words));
}

bool Aligner::is_known(Token word) const {
  return is_word(word) && graph().uses(word).within.contains(graph().root());
}

std::vector<Token> Aligner::known_words(std::span<const Token> trace) const {
  shortest();
  std::vector<Token> known;
  std::ranges::copy_if(trace, std::back_inserter(known), [&](Token own) { return is_known(own); });
  return known;
}

Moves Aligner::with_unknown_words(const Moves& moves, std::span<const Token> trace) const {
  Moves all;
  auto next = trace.begin();
  const auto skip_unknown = [&] {
    for (; next != trace.end() && !is_known(*next); ++next) all.push_back({Move::Kind::skip});
  };
  skip_unknown();
  for (const Move& move : moves) {
    all.push_back(move);
    if (move.kind == Move::Kind::insert) continue;
    ++next;
    skip_unknown();
  }
  return all;
}

// A* is tried first, since it can end early. Its limit of states is in proportion to the steps of
// the subset algorithm, which is the fallback.
std::optional<Moves> Aligner::search(std::span<const Token> trace, SearchBounds bounds) const {
  constexpr std::size_t steps_per_state = 256;
  const SubsetAligner subsets(graph(), trace, bounds.replaces);
  const std::optional<std::size_t> steps = subsets.steps();
  if (steps) bounds.states = std::min(bounds.states, *steps / steps_per_state);
  try {
    return align_by_search(graph(), corners(), trace, bounds);
  } catch (const SearchLimitError&) {
    if (!steps) throw;
  }
  Moves moves = subsets.align();
  if (cost_of(moves) > bounds.most) return std::nullopt;
  return moves;
}

Moves Aligner::align(std::span<const Token> trace) const {
  const std::vector<Token> known = known_words(trace);
  auto [least, moves] = align_by_chart(graph(), known);
  if (!moves) moves = search(known, {least});
  return with_unknown_words(moves.value(), trace);
}

// A replacement does the work of a skip and an insertion, so it saves at most half of the cost.
std::optional<Moves> Aligner::repair(std::span<const Token> trace, std::size_t most) const {
  const std::vector<Token> known = known_words(trace);
  const std::size_t unknown = trace.size() - known.size();
  if (unknown > most) return std::nullopt;
  const auto [cost, moves] = align_by_chart(graph(), known, 2 * most);
  const std::size_t least = std::max(unknown, (cost + unknown + 1) / 2);
  if (moves && cost + unknown == least && least <= most) return with_unknown_words(*moves, trace);
  return search(trace, {least, most, true});
}

}  // namespace troupe::detail::plans
