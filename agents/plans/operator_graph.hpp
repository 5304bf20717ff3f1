// A context-free or shuffle grammar as a graph of choices, and of sequences and shuffles of two
// parts each. It is a process tree that may have cycles, and is what alignments are computed on.

#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "base/containers/graph.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::plans {

enum class OperatorId : std::uint32_t {};

struct Operator {
  /// `ordered` is a shuffle with an order that is not series-parallel.
  enum class Kind : std::uint8_t { word, choice, sequence, shuffle, ordered };

  Kind kind;
  std::uint32_t length = 0;                ///< of its shortest sentence
  Symbol word = none<Symbol>;              ///< of that kind
  OperatorId shortest = none<OperatorId>;  ///< of a choice, unless that is empty
};

/// Safe to share between threads.
class OperatorGraph {
 public:
  struct Uses {
    Bits<OperatorId> within;  ///< the operators that can have the word
    /// The operators beside which another operand of a shuffle can have it.
    std::vector<OperatorId> beside;
    bool is_shared = false;  ///< whether two operands of one shuffle can have it
  };

  /// `language` must outlive it, and its start symbol must be productive.
  explicit OperatorGraph(const Language& language);

  std::size_t size() const { return operators_.size(); }
  IdRange<OperatorId> ids() const { return operators_.ids(); }
  OperatorId root() const { return root_; }
  const Operator& operator[](OperatorId id) const { return operators_[id]; }
  /// The only part of an ordered shuffle is the shuffle of its operands without their order, nested
  /// to the left.
  std::span<const OperatorId> parts(OperatorId id) const { return parts_[id]; }
  /// The parts, or the operands of an ordered shuffle, each after those that precede it.
  std::span<const OperatorId> operands(OperatorId id) const;
  /// Whether one of those ends before another begins.
  bool precedes(OperatorId id, std::size_t first, std::size_t second) const;
  /// A part has a lower rank than its operator, unless both are on a cycle.
  std::uint32_t rank(OperatorId id) const { return ranks_[id]; }

  const Uses& uses(Token word) const {
    return uses_.get(word, [&] { return find_uses(word); });
  }
  /// Adds the words of its shortest sentence.
  void append_shortest(OperatorId id, std::vector<Symbol>& words) const;

 private:
  class Builder;

  struct Ordered {
    std::vector<OperatorId> operands;
    OperandOrder order;
  };

  Uses find_uses(Token word) const;

  const Lexicon& lexicon_;
  Table<OperatorId, Operator> operators_;
  Table<Symbol, OperatorId> of_symbol_;  // none if no sentence has it, or it has no words
  std::map<OperatorId, Ordered> ordered_;
  std::vector<OperatorId> shuffles_;
  Graph<OperatorId> parts_;
  Graph<OperatorId> part_of_;
  Table<OperatorId, std::uint32_t> ranks_;
  OperatorId root_{};
  PerToken<Uses> uses_;
};

}  // namespace troupe::detail::plans
