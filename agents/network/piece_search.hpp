// Finds the trees of all substrings of a sentence that failed. Error recovery chooses its partial
// trees (pieces) among them.
//
// Pruning leaves out the trees that no sentence can use, and those are the ones that explain a
// sentence which fails. So the words go through the network once more, as a new sentence without
// pruning.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "agents/network/network_sentence.hpp"
#include "agents/network/tree_reports.hpp"

namespace troupe::detail::network {

class PieceSearch {
 public:
  PieceSearch(SentenceContext context, std::unique_ptr<Transport> transport,
              std::span<const Token> tokens);

  /// To be advanced until it is done.
  NetworkSentence& sentence() { return sentence_; }
  std::vector<Piece> pieces();

 private:
  const Language& language_;
  TreeReports reports_;
  NetworkSentence sentence_;
};

}  // namespace troupe::detail::network
