// The network as a `TrieParser`. A word of the trie is a message between two positions, and it is
// taken back by its anti-message.
//
// A joined word gives the items at its end a second derivation. When the old word then goes, its
// anti-messages stop at those items, and nothing that rests on them is touched.

#pragma once

#include <memory>

#include "agents/engine/trie_parser.hpp"
#include "agents/network/transport.hpp"

namespace troupe::detail::network {

/// It prunes, and has no filter. `wiring` must outlive it, and all agents must be in this process.
std::unique_ptr<TrieParser> make_trie_parser(const Wiring& wiring,
                                             std::unique_ptr<Transport> transport);

}  // namespace troupe::detail::network
