// Every limit on what Troupe takes. docs/limits.md lists them for users.

#pragma once

#include <cstddef>

namespace troupe::detail::limits {

/// Bytes in one line of any file.
inline constexpr std::size_t line_bytes = std::size_t{256} << 20;
/// Symbol occurrences in a grammar.
inline constexpr std::size_t occurrences = 50'000'000;
/// Words in a sentence.
inline constexpr std::size_t words = 20'000'000;
/// Records of one kind in an agent's memory or a forest, whose indices have 32 bits.
inline constexpr std::size_t records = 2'000'000'000;
/// Worker threads.
inline constexpr std::size_t threads = 1024;
/// Agents in a network that Graphviz is asked to lay out.
inline constexpr std::size_t drawn_agents = 1000;
/// Nodes in a tree that is drawn as a picture.
inline constexpr std::size_t drawn_nodes = 5000;

}  // namespace troupe::detail::limits
