// What a node sends its client. The first byte picks the grammar and the sentence's length.
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include <google/protobuf/stubs/logging.h>

#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/plan_codec.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  static const std::array grammars{
      read_grammar(LineReader::of_text("S -> S S | 'a' S? |", "g")),
      read_grammar(LineReader::of_text("S -> S || S | 'a' |", "g")),
      read_grammar(LineReader::of_text("S(x y) -> A(x, y)\nA('a', 'a') ->", "g"))};
  const google::protobuf::LogSilencer silencer;
  wire::Answer answer;
  if (bytes.empty() || !answer.ParseFromString(std::string(bytes.substr(1)))) return;
  const auto first = static_cast<unsigned char>(bytes[0]);
  const Grammar& grammar = grammars.at(first % grammars.size());
  const std::size_t length = first / 32;
  unless_refused([&] { names_of(grammar, cluster::read(answer.goals(), grammar).may); });
  unless_refused([&] {
    for (const Piece& piece : cluster::read_pieces(answer, grammar, length))
      insist(piece.tree.empty() || !brackets(grammar, piece.tree).empty());
  });
  const Demand demand =
      answer.result().has_answers() ? Demand::listing(3, first % 2 == 0, true, true) : Demand();
  const ParseResult result = cluster::read(answer.result(), grammar, length, demand);
  for (const Tree& tree : result.answers.value_or(Answers()).trees)
    insist(!brackets(grammar, tree).empty());
  names_of(grammar, result.viable_prefix.next);
  show(grammar, result.forest);
}

}  // namespace troupe::fuzzing
