#include "grammar/features/term_copier.hpp"

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "grammar/features/evaluation.hpp"

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::term_depth`
namespace troupe::detail::features {

TermView TermCopier::copy(Cell node, Mode mode) {
  mode_ = mode;
  term_.clear();
  if (++call_ == 0) {
    copied_.clear();
    call_ = 1;
  }
  cells_ = deepest_ = 0;
  copy_value(node, 0, false);
  poll_budget(1 + term_.size() / 64);
  return term_;
}

/// Inside a base value all is `evaluated`, and only variables are shared.
Cell TermCopier::copy_value(Cell cell, std::size_t depth, bool evaluated) {
  cell = heap_.resolve(cell);
  if (!cell.is_reference()) return cell;
  const Kind kind = heap_.kind(cell);
  if (is_base_value(kind) && !evaluated) {
    if (mode_ == Mode::provisional) return copy_node(heap_.make(Kind::variable), depth, true);
    return copy_value(normal_form(heap_, cell), depth, true);
  }
  if (is_variable(kind) || (!evaluated && mode_ != Mode::unshared))
    return copy_shared(cell, depth, evaluated);
  return copy_node(cell, depth, evaluated);
}

Cell TermCopier::copy_shared(Cell node, std::size_t depth, bool evaluated) {
  if (node.index() >= copied_.size()) copied_.resize(heap_.size());
  if (const Copied known = copied_[node.index()]; known.call == call_) {
    if (known.cells == 0) {
      throw TermLimitError(
          fmt::format("a structure is cyclic, and so past the limit of {} levels inside each other",
                      limits::term_depth));
    }
    reach(depth + known.height, known.cells);
    return known.copy;
  }
  copied_[node.index()] = {call_};
  const std::size_t before = cells_;
  const std::size_t deepest = std::exchange(deepest_, depth);
  const Cell copy = copy_node(node, depth, evaluated);
  copied_[node.index()] = {call_, copy, static_cast<std::uint32_t>(cells_ - before),
                           static_cast<std::uint32_t>(deepest_ - depth)};
  deepest_ = std::max(deepest_, deepest);
  return copy;
}

Cell TermCopier::copy_node(Cell node, std::size_t depth, bool evaluated) {
  const TermView arguments = heap_.arguments(node);
  reach(depth, 1 + arguments.size());
  const std::size_t at = term_.size();
  term_.push_back(Cell::header(heap_.kind(node), arguments.size()));
  term_.insert(term_.end(), arguments.begin(), arguments.end());
  for (std::size_t i = at + 1, end = term_.size(); i < end; ++i) {
    if (!term_[i].is_reference()) continue;
    const Cell copy = copy_value(term_[i], depth + 1, evaluated);
    term_[i] = copy;
  }
  return Cell::reference(at);
}

void TermCopier::reach(std::size_t depth, std::size_t cells) {
  check_depth(depth);
  deepest_ = std::max(deepest_, depth);
  check_cells(cells_ += cells);
}

}  // namespace troupe::detail::features
// NOLINTEND(misc-no-recursion)
