// A sentence parsed on this thread, for tests of what comes after parsing.

#pragma once

#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "tests/support/answers.hpp"

namespace troupe::testing {

struct Parsed {
  Parsed(std::string_view grammar_text, std::string_view sentence, bool pruned = true)
      : language(language_of(grammar_text)), grammar(language->grammar) {
    const network::Wiring wiring(*language, network::Wiring::Shape::fused);
    const auto parser =
        network::make_parser({.wiring = &wiring, .pruned = pruned}, network::make_queue_transport);
    parser->parse(tokens_of(*language, words_of(sentence)));
    run_to_end(*parser);
    forest = std::move(parser->forest());
    messages = parser->take_message_counts().messages;
  }

  Tree first_tree() const { return *TreeEnumerator(grammar, forest, Cycles::skip).next(); }

  std::shared_ptr<const Language> language;
  const Grammar& grammar;
  Forest forest;
  std::uint64_t messages = 0;
};

}  // namespace troupe::testing
