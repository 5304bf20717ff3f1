// The public `TreeCursor` and `Forest`.

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/tree_selection.hpp"
#include "forest/queries/yields.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

using detail::Demand;

void require_query(bool asked, const char* what) {
  if (!asked) throw Error(std::string("the sentence's query did not ask for ") + what);
}

bool keeps_all(const Query& query) {
  return query.scope == Query::Scope::anything || query.scope == Query::Scope::forest;
}

/// Null unless the answers are computed when they are asked for.
detail::StoredChart* chart_of(const detail::ResultData& data) {
  detail::StoredChart* const chart = data.found.answers ? data.found.answers->chart.get() : nullptr;
  if (chart != nullptr && chart->is_sharded()) detail::require_own_thread();
  return chart;
}

}  // namespace

struct TreeCursor::Data {
  Data(std::shared_ptr<const detail::ResultData> given, Selection wanted)
      : result(std::move(given)),
        selection(wanted),
        account(limits().memory, detail::MemoryAccount::Kind::work) {}
  Data(const Data&) = delete;
  Data& operator=(const Data&) = delete;
  ~Data() {
    const detail::Unmetered unmetered;  // its memory is not the caller's
    from_forest.reset();
    whole = {};
    found.reset();
    std::vector<double>().swap(log_weights);
  }

  const detail::Budget::Limits& limits() const { return result->input->limits(); }
  /// All its work has the time limit once. Between calls its memory counts, but cannot be freed.
  void within_limits(const auto& work) {
    if (failure) std::rethrow_exception(failure);
    const detail::Budget budget(limits(), spent);
    account.resume();
    try {
      const detail::Budget::Scope scope(budget, limits().memory ? &account : nullptr);
      const std::size_t before = std::exchange(result_bytes, result->uncounted_bytes());
      if (result_bytes != before)
        account.add(static_cast<std::int64_t>(result_bytes) - static_cast<std::int64_t>(before));
      if (taken > 0) detail::check_budget();
      work();
    } catch (...) {
      failure = std::current_exception();
      throw;
    }
    spent = budget.spent();
    account.become(detail::MemoryAccount::Kind::kept);
  }
  void open();
  bool find_next(detail::Tree& nodes);

  std::shared_ptr<const detail::ResultData> result;
  Selection selection;
  detail::MemoryAccount account;
  std::size_t result_bytes = 0;  // in that
  std::size_t tree_bytes = 0;    // the same for the last tree, which is the caller's
  detail::Budget::Seconds spent{};
  std::exception_ptr failure;
  /// The trees come from the forest, or else they have been found already.
  detail::Forest whole;  // of a chart, if its trees are too many to hold at once
  std::optional<detail::TreeSelection> from_forest;
  std::shared_ptr<const detail::Answers> found;
  std::size_t taken = 0;
  std::vector<double> log_weights;
};

void TreeCursor::Data::open() {
  const detail::ParseResult& parsed = result->found;
  const detail::Grammar& grammar = result->input->language().grammar;
  bool best = selection.best;
  if (!best && grammar.declarations().has_rule_priorities) {
    const std::string count =
        chart_of(*result) != nullptr ? detail::Access::forest(result).count() : parsed.count;
    best = count != "1" && count != detail::infinite_count;
  }
  const Demand demand{best ? Demand::Trees::best : Demand::Trees::first, selection.most, false};
  if (!parsed.answers) {
    from_forest.emplace(grammar, parsed.forest, parsed.count, selection.most, best);
  } else if (!parsed.answers->chart) {
    found = {result, &*parsed.answers};
  } else if (demand.within_limits(parsed.length).trees != Demand::Trees::forest) {
    found = std::make_shared<detail::Answers>(chart_of(*result)->answer(demand));
  } else {
    whole = chart_of(*result)->whole_forest();
    from_forest.emplace(grammar, whole, "", selection.most, best);
  }
}

bool TreeCursor::Data::find_next(detail::Tree& nodes) {
  detail::note_release(std::exchange(tree_bytes, 0));
  if (from_forest) {
    detail::Tree* const tree = from_forest->next();
    if (tree == nullptr) return false;
    nodes.swap(*tree);
    // The next tree is about as large, and memory that is never touched costs no time.
    if (taken + 1 != selection.most)
      tree->reserve(nodes.capacity() < 4096 ? nodes.capacity()
                                            : detail::spare_bytes(detail::heap_bytes(nodes)) /
                                                  sizeof(detail::TreeNode));
    if (selection.best) log_weights.push_back(from_forest->log_weight());
  } else {
    if (taken == found->trees.size()) return false;
    nodes = found->trees[taken];
    if (selection.best) log_weights.push_back(found->log_weights.at(taken));
  }
  tree_bytes = detail::heap_bytes(nodes);
  ++taken;
  return true;
}

TreeCursor::TreeCursor(std::unique_ptr<Data> data) : data_(std::move(data)) {}
TreeCursor::TreeCursor(TreeCursor&&) noexcept = default;
TreeCursor& TreeCursor::operator=(TreeCursor&&) noexcept = default;
TreeCursor::~TreeCursor() = default;

std::optional<Tree> TreeCursor::next() {
  Data& data = *data_;
  if (data.selection.most != 0 && data.taken == data.selection.most) return std::nullopt;
  detail::Tree nodes;
  bool is_there = false;
  data.within_limits([&] { is_there = data.find_next(nodes); });
  if (!is_there) return std::nullopt;
  if (detail::meter.account != nullptr) {  // which gets the credit when the tree is freed
    const std::size_t bytes = std::exchange(data.tree_bytes, 0);
    data.account.add(-static_cast<std::int64_t>(bytes));
    detail::note_allocation(bytes);
  }
  return detail::Access::tree(data.result->input, std::move(nodes), data.result->found.forest);
}

const std::vector<double>& TreeCursor::log_weights() const { return data_->log_weights; }

troupe::Forest detail::Access::forest(std::shared_ptr<const ResultData> data) {
  troupe::Forest forest;
  forest.data_ = std::move(data);
  return forest;
}

void detail::ResultData::with_forest(
    const std::function<void(const Labels&, const Forest&)>& use) const {
  require_query(keeps_all(query), "the forest");
  const ScopedBudget scoped = budget();
  if (input->recovered() != nullptr) return use(input->labels(), {});
  if (StoredChart* const chart = chart_of(*this))
    return use(input->labels(), chart->whole_forest());
  use(input->labels(), found.forest);
}

const std::string& Forest::count() const {
  const Query& query = data_->query;
  require_query(query.count || query.scope != Query::Scope::trees, "the count");
  static const std::string* const zero = new std::string("0");  // it must outlast other statics
  if (data_->input->recovered() != nullptr) return *zero;
  detail::StoredChart* const chart = chart_of(*data_);
  if (chart == nullptr) return data_->found.count;
  return data_->count.get([&] {
    const detail::ScopedBudget budget = data_->budget();
    return chart->answer(Demand::count_only()).count;
  });
}

TreeCursor Forest::list(Selection selection) const {
  const Query& query = data_->query;
  const bool within =
      query.trees.most == 0 || (selection.most != 0 && selection.most <= query.trees.most);
  require_query(keeps_all(query) || (query.scope == Query::Scope::trees &&
                                     query.trees.best == selection.best && within),
                "these trees");
  if (data_->input->recovered() != nullptr) selection.most = 1;
  auto cursor = std::make_unique<TreeCursor::Data>(data_, selection);
  cursor->within_limits([&] { cursor->open(); });
  return TreeCursor(std::move(cursor));
}

namespace {

/// The trees count toward the limit until they are all there.
std::vector<Tree> all_of(const detail::ResultData& data, TreeCursor cursor) {
  const detail::ScopedBudget budget(data.input->limits());
  std::vector<Tree> trees;
  while (auto tree = cursor.next()) {
    detail::check_budget();
    trees.push_back(std::move(*tree));
  }
  return trees;
}

/// `index` is below the forest's count, which is finite.
Tree counted_tree(const detail::ResultData& data, std::string_view index) {
  detail::Tree nodes;
  data.with_forest([&](const detail::Labels& labels, const detail::Forest& forest) {
    detail::TreeCounter counter(detail::TreeCounter::Use::again);
    counter.count(forest);
    detail::TreeEnumerator trees(labels.grammar, forest, detail::Cycles::absent);
    trees.start_at(counter.choices_at(forest, index).value());
    nodes.swap(*trees.next());
  });
  return detail::Access::tree(data.input, std::move(nodes), data.found.forest);
}

}  // namespace

std::vector<Tree> Forest::trees(std::size_t most) const {
  return all_of(*data_, list({most, false}));
}

std::vector<Tree> Forest::best(std::size_t most) const {
  return most == 0 ? std::vector<Tree>() : all_of(*data_, list({most, true}));
}

std::optional<Tree> Forest::tree_at(std::string_view index, bool best) const {
  // A heavy sentence's first trees come from its chart, without the whole forest.
  constexpr std::size_t first_trees = 16;
  if (index.empty() || index.find_first_not_of("0123456789") != std::string_view::npos)
    throw Error("the index of a tree is a whole number from 0, not " + detail::quote(index));
  const std::size_t earlier = detail::number_of<std::size_t>(index).value_or(SIZE_MAX);
  const detail::Grammar& grammar = data_->input->language().grammar;
  if (earlier >= first_trees && count() != detail::infinite_count) {
    index.remove_prefix(index.find_first_not_of('0'));
    if (std::pair(index.size(), index) >= std::pair(count().size(), std::string_view(count())))
      return std::nullopt;
    if (!best && !grammar.declarations().has_rule_priorities) return counted_tree(*data_, index);
  }
  if (earlier >= detail::limits::passed_trees) {
    throw LimitError(fmt::format(
        "in order of weight or priority, or with cycles, only the first {} trees have an index",
        detail::limits::passed_trees));
  }
  TreeCursor cursor = list({earlier + 1, best});
  for (std::size_t passed = 0; passed < earlier; ++passed) {
    if (!cursor.next()) return std::nullopt;
  }
  return cursor.next();
}

WeightSum Forest::total_weight() const {
  const Query& query = data_->query;
  require_query(keeps_all(query) || (query.scope == Query::Scope::trees && query.total_weight),
                "the total weight");
  if (data_->input->recovered() != nullptr) return {-HUGE_VAL, std::nullopt};
  const detail::ParseResult& found = data_->found;
  std::optional<detail::TotalWeight> total =
      found.answers ? found.answers->total_weight : std::nullopt;
  const detail::ScopedBudget budget = data_->budget();
  if (detail::StoredChart* const chart = chart_of(*data_))
    total = chart->answer({Demand::Trees::none, 0, false, true}).total_weight;
  if (!total) total = detail::total_weight(data_->input->language().grammar, found.forest);
  return {total->log, std::move(total->diverges)};
}

double Forest::log_weight() const {
  const WeightSum total = total_weight();
  if (!total.diverges) return total.log;
  throw Error("the total weight diverges on the cycles of " + *total.diverges);
}

/// They are found a list at a time, so to give all, it asks for twice as many each time.
void Forest::sentences(Selection selection,
                       const std::function<void(const std::string&)>& take) const {
  data_->with_forest([&](const detail::Labels& labels, const detail::Forest& forest) {
    std::set<std::string> given;
    for (std::size_t most = 16;; most *= 2) {
      if (selection.most != 0) most = std::min(most, selection.most);
      const std::vector<std::string> found = yields(labels, forest, most, selection.best);
      for (const std::string& sentence : found) {
        if (given.size() < found.size() && given.insert(sentence).second) take(sentence);
      }
      if (found.size() < most || most == selection.most) return;
    }
  });
}

}  // namespace troupe
