// An index of feature rules, which tells without unifying which of them a child's category may fit.
//
// The rules of a nonterminal form a trie of their right sides, and each trie node has a bit for
// each rule through it. For each feature of the node's symbol, a mask has the rules that demand an
// atom or a type of structure there, and one for each such value has those that demand it.

#pragma once

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>

#include "grammar/features/term.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail::features {

enum class TrieNode : std::uint32_t {};

/// Some of the rules of a trie node. Bit `i` of a block stands for the place 64 times its number
/// plus `i` in the index's order.
struct CandidateRules {  // NOLINT(bugprone-exception-escape): a move allocates nothing
  bool empty() const {
    return std::ranges::all_of(blocks, [](std::uint64_t block) { return block == 0; });
  }

  std::uint32_t first_block = 0;
  boost::container::small_vector<std::uint64_t, 4> blocks;
};

class RuleIndex {
 public:
  /// Each rule's term is a list of its categories.
  RuleIndex(const Grammar& grammar, const Table<RuleId, Term>& terms);

  /// The node of a rule's first symbols.
  TrieNode node(RuleDot dot) const { return nodes_by_dot_[first_dots_[dot.rule] + dot.depth]; }
  /// None for a node without symbols.
  TrieNode parent(TrieNode node) const { return nodes_[node].parent; }
  /// The first rule that ends at `node`.
  RuleId first_ending(TrieNode node) const { return order_[nodes_[node].first]; }

  /// The rules through `node`, or only those that end there, as far as `among` has them. That is of
  /// the node or an ancestor, and null for all.
  CandidateRules through(TrieNode node, const CandidateRules* among) const {
    return range(nodes_[node].first, nodes_[node].end, among);
  }
  CandidateRules ending(TrieNode node, const CandidateRules* among) const {
    return range(nodes_[node].first, nodes_[node].first + nodes_[node].ending, among);
  }
  /// Drops the rules whose symbol at `node` is sure to clash with `category`.
  void narrow(TrieNode node, TermView category, CandidateRules& rules) const;

  /// Calls `visit` with each rule, until that returns false. Those for which it returns true are
  /// dropped. Returns whether any is left.
  template <class Visit>
  bool drop_while(CandidateRules& rules, Visit visit) const {
    for (std::size_t i = 0; i < rules.blocks.size(); ++i) {
      for (std::uint64_t& block = rules.blocks[i]; block != 0; block &= block - 1) {
        const auto bit = static_cast<std::size_t>(std::countr_zero(block));
        if (!visit(order_[64 * (rules.first_block + i) + bit])) return true;
      }
    }
    return false;
  }

 private:
  struct Node {
    TrieNode parent;
    std::uint32_t first;  ///< its rules are a range of `order_`
    std::uint32_t end;
    std::uint32_t ending = 0;  ///< how many end here; they come first
    std::uint32_t first_test = 0;
    std::uint32_t end_test = 0;
  };

  /// What the rules of one block demand of one feature.
  struct Test {
    Cell feature;
    std::uint32_t block;
    std::uint64_t demanding;
    std::uint32_t first_value;
    std::uint32_t end_value;
  };

  struct TestedValue {
    std::uint32_t key;
    std::uint64_t rules;
  };

  static CandidateRules range(std::uint32_t first, std::uint32_t end, const CandidateRules* among);
  void add_tests(Node& node, std::uint32_t depth, const Table<RuleId, Term>& terms);

  std::vector<RuleId> order_;
  Table<TrieNode, Node> nodes_;
  Table<RuleId, std::uint32_t> first_dots_;
  std::vector<TrieNode> nodes_by_dot_;
  std::vector<Test> tests_;
  std::vector<TestedValue> values_;
};

}  // namespace troupe::detail::features
