#include "forest/queries/counter.hpp"

#include <fmt/format.h>

#include <boost/multiprecision/gmp.hpp>
#include <deque>
#include <utility>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail {
namespace {

constexpr std::uint64_t first_large = std::uint64_t{1} << 63U;
constexpr std::uint64_t unseen = ~std::uint64_t{0};
constexpr std::uint64_t on_path = unseen - 1;  // from the root
constexpr std::uint64_t infinite = unseen - 2;

using Integer = boost::multiprecision::mpz_int;

/// Perhaps one too many.
std::size_t digits_of(const Integer& number) { return mpz_sizeinbase(number.backend().data(), 10); }
std::size_t limbs_of(const Integer& number) { return mpz_size(number.backend().data()); }
std::size_t bytes_of(const Integer& number) {
  return block_bytes(limbs_of(number) * sizeof(mp_limb_t));
}

/// GMP cannot be stopped, and aborts when memory runs out. So this comes before each operation on
/// numbers of so many limbs together.
void prepare_operation(std::size_t limbs) {
  constexpr std::size_t scratch = 6;  // GMP's own, in multiples of the result
  poll_budget(1 + limbs / 16);
  if (limbs < 4096) return;
  if (limbs * GMP_NUMB_BITS * 3 / 10 > limits::count_digits) {
    throw LimitError(
        fmt::format("the number of trees is past the limit of {} digits", limits::count_digits));
  }
  check_room_for_bytes(scratch * limbs * sizeof(mp_limb_t));
}

/// A long number is halved until its pieces take little time each.
std::string decimal(const Integer& number) {
  constexpr std::size_t short_digits = 200'000;
  if (digits_of(number) <= short_digits) return number.str();
  std::string text;
  std::vector<std::pair<Integer, std::size_t>> todo{{number, digits_of(number)}};
  while (!todo.empty()) {
    auto [piece, digits] = std::move(todo.back());
    todo.pop_back();
    check_budget();
    if (digits <= short_digits) {
      text += fmt::format("{:0>{}}", piece.str(), digits);
      continue;
    }
    check_room_for_bytes(8 * bytes_of(piece));
    Integer power;
    mpz_ui_pow_ui(power.backend().data(), 10, digits / 2);
    check_budget();
    Integer low;
    mpz_tdiv_qr(piece.backend().data(), low.backend().data(), piece.backend().data(),
                power.backend().data());
    todo.emplace_back(std::move(low), digits / 2);
    todo.emplace_back(std::move(piece), digits - digits / 2);
  }
  return text.erase(0, text.find_first_not_of('0'));
}

}  // namespace

struct TreeCounter::Large {
  Large() = default;
  Large(const Large&) = delete;
  Large& operator=(const Large&) = delete;
  ~Large() { note_release(bytes); }

  /// GMP allocates unseen, so its numbers are metered here.
  void set(std::size_t place, Integer value) {
    note_allocation(bytes_of(value));
    note_release(bytes_of(numbers[place]));
    bytes += bytes_of(value) - bytes_of(numbers[place]);
    numbers[place].swap(value);
  }

  /// The number that `value` stands for; a small one is put into `scratch`.
  const Integer& number(Count value, Integer& scratch) const {
    if (value >= first_large) return numbers[value - first_large];
    scratch = value;
    return scratch;
  }

  std::deque<Integer> numbers;
  std::size_t bytes = 0;            ///< of their limbs
  std::vector<std::size_t> unused;  ///< places in `numbers`
  /// How many packed nodes still need each node. Right only for the nodes with large counts.
  Table<NodeId, std::uint32_t> uses;
};

TreeCounter::TreeCounter(Use use) : use_(use) {}
TreeCounter::TreeCounter(TreeCounter&&) noexcept = default;
TreeCounter& TreeCounter::operator=(TreeCounter&&) noexcept = default;
TreeCounter::~TreeCounter() = default;

std::string TreeCounter::count(const Forest& forest, std::size_t unchanged) {
  forget_from(unchanged);
  if (!forest.may_be_ambiguous()) return std::to_string(forest.roots.size());
  counts_.resize(forest.node_count(), unseen);
  std::vector<Forest::PackedNode> tops;
  for (const NodeId root : forest.roots) {
    count_below(forest, root);
    tops.push_back({none<RuleId>, {root, none<NodeId>}});
  }
  const Count total = sum(tops);
  if (total == infinite) return std::string(infinite_count);
  if (total < first_large) return std::to_string(total);
  large_->unused.push_back(total - first_large);
  return decimal(large_->numbers[total - first_large]);
}

/// Trees are listed by packed node, then by the first part's tree, then by the second's. So an
/// index is a number in a mixed radix, whose digits are the parts' own indices.
std::optional<TreeChoices> TreeCounter::choices_at(const Forest& forest, std::string_view index) {
  if (large_ == nullptr) large_ = std::make_unique<Large>();
  const auto trees_of = [&](NodeId id) -> Integer {
    Integer scratch;
    return large_->number(forest.may_be_ambiguous() ? count_of(id) : 1, scratch);
  };
  Integer rest;
  mpz_set_str(rest.backend().data(), std::string(index).c_str(), 10);
  TreeChoices choices;
  for (; choices.root < forest.roots.size(); ++choices.root) {
    const Integer trees = trees_of(forest.roots[choices.root]);
    if (rest < trees) break;
    rest -= trees;
  }
  if (choices.root == forest.roots.size()) return std::nullopt;

  for (std::vector<std::pair<NodeId, Integer>> todo{{forest.roots[choices.root], rest}};
       !todo.empty();) {
    const NodeId id = todo.back().first;
    rest = std::move(todo.back().second);
    todo.pop_back();
    if (id == none<NodeId> || forest.node(id).is_word()) continue;
    const auto packed_nodes = forest.packed_nodes(id);
    std::uint32_t taken = 0;
    for (;; ++taken) {
      const auto [first, second] = packed_nodes[taken].parts;
      const Integer radix = trees_of(second);
      Integer trees = trees_of(first);
      prepare_operation(limbs_of(trees) + limbs_of(radix));
      trees *= radix;
      if (rest < trees) {
        todo.emplace_back(second, Integer(rest % radix));
        todo.emplace_back(first, Integer(rest / radix));
        break;
      }
      rest -= trees;
    }
    if (packed_nodes.size() > 1 || forest.is_deferred(id)) choices.forks.push_back(taken);
  }
  return choices;
}

void TreeCounter::forget_from(std::size_t node) {
  if (node == 0) {
    counts_.clear();
    large_.reset();
  }
  for (; counts_.size() > node; counts_.pop_back()) {
    const Count value = counts_.back();
    if (value >= first_large && value < infinite) large_->unused.push_back(value - first_large);
  }
}

/// Depth first. A node is met twice on the stack: to open it, and to sum it after its parts.
void TreeCounter::count_below(const Forest& forest, NodeId root) {
  constexpr std::uint32_t closing = 1U << 31U;
  todo_.assign(1, root);
  while (!todo_.empty()) {
    const std::uint32_t entry = raw(todo_.back());
    const auto id = id_at<NodeId>(entry & ~closing);
    todo_.pop_back();
    if ((entry & closing) != 0) {
      counts_[id] = forest.node(id).is_word() ? 1 : sum(forest.packed_nodes(id));
      if (large_ != nullptr && use_ == Use::once && forest.source == nullptr)
        release_parts(forest, id);
      continue;
    }
    if (counts_[id] != unseen) continue;
    counts_[id] = on_path;
    todo_.push_back(id_at<NodeId>(entry | closing));
    const auto packed_nodes = forest.packed_nodes(id);
    poll_budget(1 + packed_nodes.size() / 4);
    if (forest.source != nullptr) counts_.resize(forest.node_count(), unseen);
    for (const Forest::PackedNode& packed_node : packed_nodes) {
      for (const NodeId part : packed_node.parts) {
        if (count_of(part) == unseen) todo_.push_back(part);
      }
    }
  }
}

void TreeCounter::release_parts(const Forest& forest, NodeId id) {
  const auto for_each_part = [&](NodeId whole, auto visit) {
    for (const Forest::PackedNode& packed_node : forest.packed_nodes(whole)) {
      for (const NodeId part : packed_node.parts) {
        if (part != none<NodeId>) visit(part);
      }
    }
  };
  auto& uses = large_->uses;
  if (uses.empty()) {
    uses.resize(forest.node_count());
    for (const NodeId root : forest.roots) ++uses[root];
    for (const NodeId whole : forest.ids())
      for_each_part(whole, [&](NodeId part) { ++uses[part]; });
  }
  for_each_part(id, [&](NodeId part) {
    const Count value = counts_[part];
    if (--uses[part] == 0 && value >= first_large && value < infinite) {
      large_->set(value - first_large, {});
    }
  });
}

TreeCounter::Count TreeCounter::sum(std::span<const Forest::PackedNode> packed_nodes) {
  Count total = 0;
  bool fits = true;
  for (const Forest::PackedNode& packed_node : packed_nodes) {
    const Count left = count_of(packed_node.parts[0]);
    const Count right = count_of(packed_node.parts[1]);
    if (left >= infinite || right >= infinite) return infinite;
    Count product = 0;
    fits = fits && !__builtin_mul_overflow(left, right, &product) &&
           !__builtin_add_overflow(total, product, &total) && total < first_large;
  }
  return fits ? total : large_sum(packed_nodes);
}

TreeCounter::Count TreeCounter::large_sum(std::span<const Forest::PackedNode> packed_nodes) {
  if (large_ == nullptr) large_ = std::make_unique<Large>();
  Integer total;
  Integer left;
  Integer right;
  for (const Forest::PackedNode& packed_node : packed_nodes) {
    const Integer& first = large_->number(count_of(packed_node.parts[0]), left);
    const Integer& second = large_->number(count_of(packed_node.parts[1]), right);
    prepare_operation(limbs_of(first) + limbs_of(second));
    mpz_addmul(total.backend().data(), first.backend().data(), second.backend().data());
  }
  if (large_->unused.empty()) {
    large_->unused.push_back(large_->numbers.size());
    large_->numbers.emplace_back();
  }
  const std::size_t place = large_->unused.back();
  large_->unused.pop_back();
  large_->set(place, std::move(total));
  return first_large + place;
}

}  // namespace troupe::detail
