// What is left of a grammar's sentences after some words, as terms over its operators: V.
// Antimirov's "Partial derivatives of regular expressions" (1996), with shuffles and recursion.
//
// Equal terms are stored once. Left recursion, also through a shuffle, would have endless
// derivatives from the top down. So a cycle of left corners is entered at the bottom, as in a
// left-corner parser, and an operator of the cycle is begun only when a further operand of it gets
// a word. Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_map.hpp>
#include <span>
#include <vector>

#include "agents/plans/left_corners.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::plans {

/// The search is past its own limits, and not those on time or memory.
class SearchLimitError : public LimitError {
 public:
  using LimitError::LimitError;
};

enum class TermId : std::uint32_t { done };

/// For one thread, and the words of one trace, which are its letters.
class Derivatives {
 public:
  static constexpr std::uint32_t any_letter = none<std::uint32_t>;

  struct Derivative {
    TermId before;  ///< what must be ended before the word
    Symbol word;
    TermId after;
  };

  /// The first three must outlive it. The terms and the derivatives that it keeps count as states.
  Derivatives(const OperatorGraph& graph, const LeftCorners& corners,
              std::span<const Token> letters, std::size_t most_states);

  /// Throws `SearchLimitError` if its own states and `others` are too many.
  void require_room(std::size_t others) const;
  /// Of an operator that is not begun.
  TermId whole(OperatorId id);
  /// Of its shortest sentence.
  std::uint32_t length(TermId term) const { return terms_[term].length; }
  /// If not, no sentence of the term has it.
  bool may_have(TermId term, std::uint32_t letter) const {
    return letter == any_letter ? term != TermId::done : terms_[term].letters.contains(letter);
  }
  /// Each way to take the letter next, with up to `most` words inserted before it. Throws
  /// `SearchLimitError` if terms are too many, or nest too deeply.
  std::vector<Derivative> derive(TermId term, std::uint32_t letter, std::uint32_t most);
  void append_shortest(TermId term, std::vector<Symbol>& words);

 private:
  using Parts = std::vector<TermId>;

  struct Term {
    /// A `corner` is the operator `of` with its one part left of it, on the way up to `goal`.
    enum class Kind : std::uint32_t { whole, sequence, shuffle, ordered, corner } kind;
    OperatorId of = none<OperatorId>;
    OperatorId goal = none<OperatorId>;
    Parts parts = {};
    std::uint32_t length = 0;
    Bits<std::uint32_t> letters = {};
  };

  /// The shortest way from a left corner up to a goal.
  struct Ascent {
    std::uint32_t length;
    LeftCorners::Edge edge;
  };

  struct Known {
    std::uint32_t most;
    std::vector<Derivative> derivatives;
  };

  TermId intern(Term term);
  TermId sequence(TermId first, TermId second);
  TermId shuffle(const Parts& operands);
  TermId corner(OperatorId goal, OperatorId of, TermId rest);
  TermId compose(const Term& shape, const Parts& parts);
  Term expand(OperatorId id);
  const Ascent& ascent(OperatorId goal, OperatorId from);

  void derive_whole(OperatorId id, std::uint32_t letter, std::uint32_t most,
                    std::vector<Derivative>& all);
  void derive_corner(const Term& term, std::uint32_t letter, std::uint32_t most,
                     std::vector<Derivative>& all);
  std::vector<Derivative> derive_part(const Term& term, std::size_t index, std::uint32_t letter,
                                      std::uint32_t most);
  void add_in_corner(OperatorId goal, OperatorId of, const std::vector<Derivative>& found,
                     std::vector<Derivative>& all);

  const OperatorGraph& graph_;
  const LeftCorners& corners_;
  std::span<const Token> letters_;
  std::size_t most_states_;
  std::size_t kept_ = 0;  // the derivatives in `known_`
  Table<TermId, Term> terms_;
  Table<OperatorId, TermId> wholes_;
  boost::unordered_flat_map<std::vector<std::uint32_t>, TermId> by_content_;
  boost::unordered_map<std::uint64_t, Ascent> ascents_;
  boost::unordered_flat_map<std::uint64_t, Known> known_;
  std::size_t depth_ = 0;
};

}  // namespace troupe::detail::plans
