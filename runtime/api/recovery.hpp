// What is left to say of a sentence without a parse: its pieces, and its repair.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/limits/budget.hpp"
#include "agents/intersect/repair.hpp"
#include "base/text/json.hpp"
#include "troupe/semantics.hpp"

namespace troupe::report {

struct Mending {
  /// Lines to follow the diagnosis, each after a line feed. The repair's tree is only in JSON.
  std::string report() const;
  void add_to(Json& result) const;

  std::optional<std::vector<std::string>> pieces;  ///< in brackets
  std::size_t most_edits = 0;                      ///< 0 if no repair was asked for
  std::optional<detail::intersect::Repair> repair;
  std::string repaired_tree;
};

/// Works on the caller's thread. Safe to share between threads.
class Mender {
 public:
  /// `language` must outlive it.
  Mender(const detail::Language& language, Semantics semantics, detail::Budget::Limits limits);

  /// Throws `Error` unless the grammar's sentences can be repaired.
  static void check_repairable(const detail::Grammar& grammar);
  /// Throws `LimitError` only if `most_edits` is above 0. Pieces that take too long are left out.
  Mending mend(const Sentence& sentence, std::size_t most_edits) const;

 private:
  const detail::Method& method() const;
  std::optional<std::vector<std::string>> pieces_of(const Sentence& sentence) const;

  const detail::Language& language_;
  std::unique_ptr<detail::Oracle> oracle_;
  detail::Budget::Limits limits_;
  detail::Lazy<std::unique_ptr<detail::Method>> method_;
};

}  // namespace troupe::report
