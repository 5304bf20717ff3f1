#include "grammar/features/evaluation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <map>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::term_depth`
namespace troupe::detail::features {
namespace {

class Evaluation {
 public:
  explicit Evaluation(Heap& heap) : heap_(heap) {}

  Cell normal(Cell cell, std::size_t depth) {
    cell = weak_head(cell, depth);
    if (is_leaf(cell)) return cell;
    const Kind kind = heap_.kind(cell);
    Cells parts = mapped(cell, depth, [&](Cell part) { return normal(part, depth + 1); });
    switch (kind) {
      case Kind::concatenation: return join(kind, Kind::tuple, parts);
      case Kind::set_union: return join(kind, Kind::set, parts);
      case Kind::merge:
        if (heap_.is(parts[0], Kind::drs) && heap_.is(parts[1], Kind::drs))
          return merge(parts[0], parts[1], depth);
        [[fallthrough]];
      default: return make(kind, parts);
    }
  }

 private:
  using Cells = boost::container::small_vector<Cell, 4>;
  /// From discourse referents, by their cells, to those that replace them.
  using Referents = std::map<std::uint32_t, Cell>;

  bool is_leaf(Cell cell) const { return !cell.is_reference() || is_variable(heap_.kind(cell)); }

  void step(std::size_t steps) {
    poll_budget(1 + steps / 64);
    if ((steps_ += steps) <= limits::evaluation_steps) return;
    throw TermLimitError(fmt::format("a term does not reduce within the limit of {} steps",
                                     limits::evaluation_steps));
  }

  template <class Change>
  Cells mapped(Cell node, std::size_t depth, Change change) {
    check_depth(depth);
    step(1 + heap_.arity(node));
    Cells parts;
    for (std::size_t i = 0; i < heap_.arity(node); ++i)
      parts.push_back(change(heap_.argument(node, i)));
    return parts;
  }

  Cell make(Kind kind, Cells& parts) {
    if (kind == Kind::set || kind == Kind::set_union) {
      std::ranges::sort(parts, [&](Cell a, Cell b) { return compare(heap_, a, b) < 0; });
      const auto same = [&](Cell a, Cell b) { return compare(heap_, a, b) == 0; };
      parts.erase(std::unique(parts.begin(), parts.end(), same), parts.end());
    }
    return heap_.make(kind, {parts.data(), parts.size()});
  }

  /// Reduces until the term is no application of a lambda.
  Cell weak_head(Cell cell, std::size_t depth) {
    check_depth(depth);
    for (cell = heap_.resolve(cell); heap_.is(cell, Kind::application);) {
      step(1);
      const Cell function = weak_head(heap_.argument(cell, 0), depth + 1);
      const Cell argument = heap_.argument(cell, 1);
      if (!heap_.is(function, Kind::lambda))
        return heap_.make(Kind::application, {function, argument});
      cell = heap_.resolve(substitute(heap_.argument(function, 1), argument, depth));
    }
    return cell;
  }

  Cell substitute(Cell body, Cell argument, std::size_t depth) {
    return with_indices(body, 0, depth, [&](std::size_t index, std::size_t binders) {
      if (index > binders) return Cell::bound(index - 1);
      if (binders == 0) return argument;
      return with_indices(argument, 0, depth,
                          [&](std::size_t own, std::size_t) { return Cell::bound(own + binders); });
    });
  }

  /// A copy in which `replace` is given each index that points out of it, and the binders around
  /// that index. The value of a variable has no such index.
  template <class Replace>
  Cell with_indices(Cell cell, std::size_t binders, std::size_t depth, const Replace& replace) {
    if (cell.is_bound() && cell.binder() >= binders) return replace(cell.binder(), binders);
    if (heap_.resolve(cell) != cell || is_leaf(cell)) return cell;
    const Kind kind = heap_.kind(cell);
    const Cells parts = mapped(cell, depth, [&](Cell part) {
      return with_indices(part, binders + (is_binder(kind) ? 1 : 0), depth + 1, replace);
    });
    return heap_.make(kind, {parts.data(), parts.size()});
  }

  /// `parts` with the arguments of those of `kind` in their places.
  Cells flattened(const Cells& parts, Kind kind) {
    Cells flat;
    for (const Cell part : parts) {
      const TermView own = heap_.is(part, kind) ? heap_.arguments(part) : TermView(&part, 1);
      step(own.size());
      flat.insert(flat.end(), own.begin(), own.end());
    }
    return flat;
  }

  /// A sum stays one for as long as an operand is a variable.
  Cell join(Kind sum, Kind result, const Cells& operands) {
    Cells parts = flattened(operands, sum);
    if (std::ranges::any_of(parts, [&](Cell part) { return heap_.is(part, Kind::variable); }))
      return parts.size() == 1 ? parts.front() : make(sum, parts);
    parts = flattened(parts, result);
    return make(result, parts);
  }

  /// A referent that both introduce is renamed in the second.
  Cell merge(Cell first, Cell second, std::size_t depth) {
    Referents taken;
    Referents renamed;
    find_referents(first, depth, taken);
    find_referents(second, depth, renamed);
    std::erase_if(renamed, [&](const auto& entry) { return !taken.contains(entry.first); });
    for (auto& [old, fresh] : renamed)
      fresh = heap_.make(Kind::free_variable, {heap_.argument(fresh, 0)});
    if (!renamed.empty()) second = with_referents(second, depth, renamed);
    const auto both = [&](std::size_t part) {
      Cells all =
          flattened({heap_.argument(first, part), heap_.argument(second, part)}, Kind::tuple);
      return make(Kind::tuple, all);
    };
    return heap_.make(Kind::drs, {both(0), both(1)});
  }

  void find_referents(Cell cell, std::size_t depth, Referents& found) {
    if (is_leaf(cell)) return;
    check_depth(depth);
    step(1 + heap_.arity(cell));
    if (heap_.is(cell, Kind::drs)) {
      for (const Cell referent : heap_.arguments(heap_.argument(cell, 0))) {
        if (heap_.is(referent, Kind::free_variable)) found[referent.bits] = referent;
      }
    }
    for (const Cell part : heap_.arguments(cell)) find_referents(part, depth + 1, found);
  }

  Cell with_referents(Cell cell, std::size_t depth, const Referents& renamed) {
    if (is_leaf(cell)) return renamed.contains(cell.bits) ? renamed.at(cell.bits) : cell;
    Cells parts =
        mapped(cell, depth, [&](Cell part) { return with_referents(part, depth + 1, renamed); });
    return make(heap_.kind(cell), parts);
  }

  Heap& heap_;
  std::size_t steps_ = 0;
};

int order(Cell a, Cell b) { return a == b ? 0 : (a.bits < b.bits ? -1 : 1); }

}  // namespace

Cell normal_form(Heap& heap, Cell value) { return Evaluation(heap).normal(value, 0); }

int compare(const Heap& heap, Cell a, Cell b) {
  if (a.is_reference() != b.is_reference()) return a.is_reference() ? 1 : -1;
  if (!a.is_reference()) return order(a.compared(), b.compared());
  const Kind kind = heap.kind(a);
  const int headers =
      order(Cell::header(kind, heap.arity(a)), Cell::header(heap.kind(b), heap.arity(b)));
  if (headers != 0) return headers;
  if (is_variable(kind)) return order(a, b);
  poll_budget();
  for (std::size_t i = is_binder(kind) ? 1 : 0; i < heap.arity(a); ++i) {
    if (const int parts = compare(heap, heap.argument(a, i), heap.argument(b, i)); parts != 0)
      return parts;
  }
  return 0;
}

}  // namespace troupe::detail::features
// NOLINTEND(misc-no-recursion)
