// The heap on which terms are built, bound and rewritten. Stored terms never change: a unification
// works on copies here, and its result is copied out.

#pragma once

#include <initializer_list>

#include "grammar/features/term.hpp"

namespace troupe::detail::features {

class Heap {
 public:
  void clear() { cells_.clear(); }
  std::size_t size() const { return cells_.size(); }

  /// Adds a copy with variables of its own, and returns its root.
  Cell load(TermView term) {
    const Cell copy = Cell::reference(cells_.size());
    cells_.insert(cells_.end(), term.begin(), term.end());
    for (Cell& cell : std::span(cells_).subspan(copy.index()))
      cell.bits += cell.is_reference() ? copy.bits : 0;
    return copy;
  }

  /// `arguments` must not lie on the heap.
  Cell make(Kind kind, TermView arguments) {
    const Cell node = Cell::reference(cells_.size());
    cells_.push_back(Cell::header(kind, arguments.size()));
    cells_.insert(cells_.end(), arguments.begin(), arguments.end());
    return node;
  }
  Cell make(Kind kind, std::initializer_list<Cell> arguments = {}) {
    return make(kind, TermView(arguments.begin(), arguments.size()));
  }

  /// From now on the node stands for `value`.
  void forward(Cell node, Cell value) { cells_[node.index()] = value; }
  /// What `cell` stands for. The members below take only such cells.
  Cell resolve(Cell cell) const {
    while (cell.is_reference() && !cells_[cell.index()].is_header()) cell = cells_[cell.index()];
    return cell;
  }

  Kind kind(Cell node) const { return kind_at(cells_, node); }
  bool is(Cell cell, Kind kind) const { return is_node(cells_, cell, kind); }
  /// Valid until the heap grows.
  TermView arguments(Cell node) const { return arguments_at(cells_, node); }
  std::size_t arity(Cell node) const { return cells_[node.index()].arguments(); }
  Cell argument(Cell node, std::size_t index) const { return cells_[node.index() + 1 + index]; }

 private:
  Term cells_;
};

}  // namespace troupe::detail::features
