// The GLR engine: an LR(0) automaton with SLR(1) lookahead, which all its parsers share.
// agents/glr/level_builder.hpp explains the algorithm.

#pragma once

#include <memory>

#include "agents/glr/glr_parser.hpp"
#include "agents/glr/glr_trie.hpp"
#include "agents/lr/lr_engine.hpp"

namespace troupe::detail::glr {

class GlrEngine : public lr::LrEngine {
 public:
  using LrEngine::LrEngine;

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return make<GlrParser>();
  }
  std::unique_ptr<TrieParser> make_trie_parser(const Waker& /*wake*/) const final {
    const bool is_plain = only_parses() && automaton().states()->eagerness() == nullptr;
    return is_plain ? glr::make_trie_parser(automaton()) : nullptr;
  }
};

}  // namespace troupe::detail::glr
