#include "grammar/features/rule_instance.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"
#include "grammar/features/evaluation.hpp"

namespace troupe::detail::features {
namespace {

constexpr Cell slash_feature = Cell::of(Atom::slash);
/// In an equation: the slash of a structure that has none, and the feature of a list's item.
constexpr Cell absent = Cell::header(Kind::variable, 0);

/// Only the type can stand before it.
Cell slash_of(TermView pairs) {
  for (std::size_t i = 0; i < std::min<std::size_t>(pairs.size(), 4); i += 2) {
    if (pairs[i] == slash_feature) return pairs[i + 1];
  }
  return absent;
}

}  // namespace

void RuleInstance::begin(TermView rule, std::size_t tolerance, bool provisional) {
  poll_budget(1 + rule.size() / 256);
  heap_.clear();
  heap_.load(rule_ = rule);
  tolerance_ = tolerance;
  provisional_ = provisional;
  clashes_ = 0;
}

bool RuleInstance::unify(std::size_t item, TermView category) {
  if (category.empty()) return true;
  poll_budget(1 + category.size() / 256);
  return solve(heap_.argument(root, item), heap_.load(category));
}

bool RuleInstance::unify(std::size_t item, TermView other_rule, std::size_t other_item) {
  return solve(heap_.argument(root, item), heap_.argument(heap_.load(other_rule), other_item));
}

bool RuleInstance::solve(Cell wanted, Cell found) {
  equations_.assign(1, {wanted, found, absent, none<std::uint32_t>});
  for (std::uint32_t next = 0; next < equations_.size(); ++next) {
    if (!solve_one(next)) return false;
  }
  return true;
}

bool RuleInstance::solve_one(std::uint32_t index) {
  const Cell wanted = heap_.resolve(equations_[index].wanted);
  const Cell found = heap_.resolve(equations_[index].found);
  if (wanted.compared() == found.compared()) return true;
  if (heap_.is(found, Kind::variable)) {
    heap_.forward(found, wanted);
  } else if (heap_.is(wanted, Kind::variable)) {
    heap_.forward(wanted, found);
  } else if (heap_.is(wanted, Kind::structure) && heap_.is(found, Kind::structure)) {
    return merge(index, wanted, found);
  } else if (heap_.is(wanted, Kind::list) && heap_.is(found, Kind::list) &&
             heap_.arity(wanted) == heap_.arity(found)) {
    for (std::size_t i = 0; i < heap_.arity(found); ++i)
      equations_.push_back({heap_.argument(wanted, i), heap_.argument(found, i), absent, index});
    heap_.forward(found, wanted);
  } else {
    const auto is_base = [&](Cell cell) {
      return cell.is_reference() ? is_base_value(heap_.kind(cell)) : cell.is_constant();
    };
    const bool equal = is_base(wanted) && is_base(found) &&
                       (provisional_ ||
                        compare(heap_, normal_form(heap_, wanted), normal_form(heap_, found)) == 0);
    return equal || tolerates(equations_[index]);
  }
  return true;
}

/// Both come to stand for a new structure with the features of either.
bool RuleInstance::merge(std::uint32_t index, Cell wanted, Cell found) {
  const TermView left = heap_.arguments(wanted);
  const TermView right = heap_.arguments(found);
  if ((slash_of(left) == absent) != (slash_of(right) == absent) &&
      !tolerates({slash_of(left), slash_of(right), slash_feature, index}))
    return false;
  merged_.resize(left.size() + right.size());
  auto out = merged_.begin();
  auto a = left.begin();
  auto b = right.begin();
  while (a != left.end() && b != right.end()) {
    if (*a == *b) {
      if (a[1] != b[1] && !compare_or_queue({a[1], b[1], *a, index})) return false;
      b += 2;
    }
    auto& first = b == right.end() || a->bits < b->bits ? a : b;
    *out++ = *first++;
    *out++ = *first++;
  }
  out = std::copy(b, right.end(), std::copy(a, left.end(), out));
  const Cell both = heap_.make(Kind::structure, {merged_.begin(), out});
  heap_.forward(wanted, both);
  heap_.forward(found, both);
  return true;
}

/// Two atoms are compared at once, since most failures are theirs.
bool RuleInstance::compare_or_queue(const Equation& equation) {
  if (equation.wanted.is_reference() || equation.found.is_reference()) {
    equations_.push_back(equation);
    return true;
  }
  return equation.wanted.compared() == equation.found.compared() || tolerates(equation);
}

bool RuleInstance::tolerates(const Equation& equation) {
  failed_ = equation;
  return ++clashes_ <= tolerance_;
}

Clash RuleInstance::last_clash() {
  const auto listed = [&](Cell value) {
    const TermView term =
        copier_.copy(value == absent ? heap_.make(Kind::list) : heap_.make(Kind::list, {value}));
    return Term(term.begin(), term.end());
  };
  Clash clash{{}, listed(failed_.wanted), listed(failed_.found)};
  for (Equation at = failed_; at.parent != none<std::uint32_t>; at = equations_[at.parent]) {
    if (at.feature != absent) clash.path.push_back(at.feature);
  }
  std::ranges::reverse(clash.path);
  return clash;
}

TermView RuleInstance::mother() {
  return copier_.copy(heap_.argument(root, 0),
                      provisional_ ? TermCopier::Mode::provisional : TermCopier::Mode::exact);
}

/// The rule's first copy lies at 0, so a second one can take its variables.
TermView RuleInstance::instantiated() {
  const Cell second = heap_.load(rule_);
  for (std::size_t at = 0; at < rule_.size(); at += 1 + rule_[at].arguments()) {
    if (is_variable(rule_[at].kind()))
      heap_.forward(Cell::reference(second.index() + at), Cell::reference(at));
  }
  return copier_.copy(second, TermCopier::Mode::unshared);
}

}  // namespace troupe::detail::features
