// The incomplete nodes of L*, which stand for phrases that are begun but not finished, and the
// combine pointers that lead to them.
//
// Incomplete derivations of one symbol that begin at one word, and have the same value so far, are
// packed provisionally into one incomplete node. So whatever cascades from it is done once.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <vector>

#include "agents/glr/stack.hpp"
#include "base/containers/undo_map.hpp"

namespace troupe::detail::lstar {

enum class IncompleteId : std::uint32_t {};

struct IncompleteNode {
  Symbol symbol;
  std::uint32_t from;
  ValueId value;
  /// Its uses that are not rejected, and lead to a parse or to a rule that is not eager yet.
  std::uint32_t live = 0;
  /// Where those are. None if that is everywhere.
  glr::GotoSetId goto_set = none<glr::GotoSetId>;
};

/// An incomplete derivation: the symbols of a rule that are there.
struct IncompleteDerivation {
  NodeId prefix;       ///< the complete ones; none if there is none
  IncompleteId last;   ///< one more, that is incomplete itself; or none
  std::uint32_t rule;  ///< or for all rules of an item that need not be told apart, its complement

  bool operator==(const IncompleteDerivation&) const = default;
  friend std::size_t hash_value(const IncompleteDerivation& begun) {
    std::size_t hash = pair_key(begun.prefix, begun.rule);
    boost::hash_combine(hash, raw(begun.last));
    return hash;
  }
};

class IncompleteNodes {
 public:
  struct Opened {
    IncompleteId id;  ///< none if the symbol has too many values there already
    bool fresh;
  };

  std::size_t size() const { return nodes_.size(); }
  IncompleteNode& operator[](IncompleteId id) { return nodes_[id]; }
  const IncompleteNode& operator[](IncompleteId id) const { return nodes_[id]; }

  /// What follows is made at `level`.
  void reach(std::uint32_t level);
  void drop_from(std::uint32_t level);

  Opened open(Symbol symbol, std::uint32_t from, ValueId value);
  /// Sets a combine pointer. One to none stays, so that a rejected derivation is not completed.
  void point(const IncompleteDerivation& begun, IncompleteId id);
  /// Nothing if there is no pointer.
  std::optional<IncompleteId> follow(const IncompleteDerivation& begun) const {
    return pointers_.find(begun);
  }
  /// Whether what `follow` gave is a derivation that can be part of no parse.
  bool dead(std::optional<IncompleteId> id) const {
    return id && (*id == none<IncompleteId> || nodes_[*id].live == 0);
  }

 private:
  struct Mark {
    std::uint32_t level;
    std::size_t nodes;
    std::size_t pointers;
  };

  Table<IncompleteId, IncompleteNode> nodes_;
  // The nodes of one symbol and beginning are a chain, from the newest.
  boost::unordered_flat_map<std::uint64_t, IncompleteId> newest_;
  Table<IncompleteId, IncompleteId> older_;
  UndoMap<IncompleteDerivation, IncompleteId> pointers_;
  std::vector<Mark> marks_;
};

}  // namespace troupe::detail::lstar
