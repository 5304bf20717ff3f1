// Copies a term off the heap in its canonical form: evaluated, and with its nodes in preorder.

#pragma once

#include "grammar/features/heap.hpp"

namespace troupe::detail::features {

class TermCopier {
 public:
  enum class Mode {
    exact,
    /// With a new variable for each base value that is no atom. The copy then subsumes whatever
    /// further bindings make of the term, and nothing is evaluated.
    provisional,
    unshared,  ///< a structure that several paths reach is copied for each
  };

  /// `heap` must outlive it.
  explicit TermCopier(Heap& heap) : heap_(heap) {}

  /// Of a structure or a list. Valid until the next call. Throws `TermLimitError` for one that is
  /// too large, too deep or cyclic.
  TermView copy(Cell node, Mode mode = Mode::exact);

 private:
  /// What is known of a node that further paths may reach.
  struct Copied {
    std::uint32_t call = 0;  ///< for which the rest holds
    Cell copy{};
    std::uint32_t cells = 0;  ///< unshared; 0 while its arguments are being copied
    std::uint32_t height = 0;
  };

  Cell copy_value(Cell cell, std::size_t depth, bool evaluated);
  Cell copy_shared(Cell node, std::size_t depth, bool evaluated);
  Cell copy_node(Cell node, std::size_t depth, bool evaluated);
  void reach(std::size_t depth, std::size_t cells);

  Heap& heap_;
  Mode mode_ = Mode::exact;
  Term term_;
  std::vector<Copied> copied_;  // by the index on the heap
  std::uint32_t call_ = 0;
  std::size_t cells_ = 0;
  std::size_t deepest_ = 0;
};

}  // namespace troupe::detail::features
