// The network's search for the trees of all substrings, from which pieces are chosen.
//
// Pruning leaves out the trees that no sentence can use, and those are the ones that explain a
// sentence which fails. So the words go through the network once more, under a tag without pruning.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "agents/network/network_sentence.hpp"
#include "agents/network/tree_reports.hpp"

namespace troupe::detail::network {

class PieceSearch {
 public:
  PieceSearch(Context context, std::unique_ptr<Carrier> carrier, std::span<const Token> tokens);

  /// To be advanced until it is done.
  Sentence& sentence() { return sentence_; }
  std::vector<Piece> pieces();

 private:
  const Language& language_;
  Sightings sightings_;
  Sentence sentence_;
};

}  // namespace troupe::detail::network
