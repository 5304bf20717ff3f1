// Aligns traces with a context-free or shuffle grammar: by the chart, and by the search only where
// the chart's alignment is not one. If a short trace is too much for the search, the subsets of its
// events are gone through.

#pragma once

#include <optional>
#include <span>

#include "agents/plans/alignment_search.hpp"

namespace troupe::detail::plans {

/// Throws `Error`, which names `purpose`, unless the grammar's rules alone tell its sentences, it
/// has some, and it has no arguments.
void require_plain_rules(const Language& language, bool filtered, std::string_view purpose);

/// Safe to share between threads.
class Aligner {
 public:
  /// `language` has passed `require_plain_rules`, and must outlive it. Nothing is built before its
  /// first use.
  explicit Aligner(const Language& language) : language_(language) {}

  /// The words of the shortest sentence. Throws `LimitError` if they are too many.
  std::size_t shortest() const;
  /// With the fewest skips and insertions.
  Moves align(std::span<const Token> trace) const;
  /// With the fewest skips, insertions and replacements; nothing if those are more than `most`.
  std::optional<Moves> repair(std::span<const Token> trace, std::size_t most) const;

 private:
  const OperatorGraph& graph() const {
    return *graph_.get([&] { return std::make_unique<OperatorGraph>(language_); });
  }
  const LeftCorners& corners() const {
    return corners_.get([&] { return LeftCorners(graph()); });
  }
  std::optional<Moves> search(std::span<const Token> trace, SearchBounds bounds) const;
  bool is_known(Token word) const;
  std::vector<Token> known_words(std::span<const Token> trace) const;
  Moves with_unknown_words(const Moves& moves, std::span<const Token> trace) const;

  const Language& language_;
  Lazy<std::unique_ptr<OperatorGraph>> graph_;
  Lazy<LeftCorners> corners_;
};

}  // namespace troupe::detail::plans
