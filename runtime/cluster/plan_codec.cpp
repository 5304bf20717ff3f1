#include "runtime/cluster/plan_codec.hpp"

#include <algorithm>

namespace troupe::detail::cluster {

void write_moves(const plans::Moves& moves, wire::ParseResult& out) {
  for (const auto& [kind, word] : moves) {
    const std::uint64_t inserted = kind == plans::Move::Kind::insert ? 1 : 0;
    out.add_moves(kind == plans::Move::Kind::skip ? 0 : 2 * std::uint64_t{raw(word)} + inserted);
  }
}

plans::Moves read_moves(const wire::ParseResult& in, const Grammar& grammar, std::size_t length) {
  using enum plans::Move::Kind;
  plans::Moves moves;
  for (const std::uint64_t move : in.moves()) {
    const auto word = id_at<Symbol>(move / 2);
    require(move == 0 || (move / 2 < grammar.symbol_count() && grammar.is_word(word)), "word");
    moves.push_back(move == 0 ? plans::Move{skip}
                              : plans::Move{move % 2 == 0 ? match : insert, word});
  }
  require(std::cmp_equal(std::ssize(moves) - std::ranges::count(moves, insert, &plans::Move::kind),
                         length),
          "alignment");
  return moves;
}

void write(const Goals& goals, wire::Answer::Goals& out) {
  for (const Symbol goal : goals.may) out.add_may(raw(goal));
  for (const Symbol goal : goals.must) out.add_must(raw(goal));
}

Goals read(const wire::Answer::Goals& in, const Grammar& grammar) {
  const auto checked = [&](std::uint32_t goal) {
    require(goal < grammar.nonterminal_count(), "goal");
    return id_at<Symbol>(goal);
  };
  Goals goals;
  std::ranges::transform(in.may(), std::back_inserter(goals.may), checked);
  std::ranges::transform(in.must(), std::back_inserter(goals.must), checked);
  return goals;
}

}  // namespace troupe::detail::cluster
