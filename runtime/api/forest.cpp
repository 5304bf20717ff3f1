// The public `Tree`, `TreeCursor` and `Forest`.

#include <cmath>

#include "forest/model/values.hpp"
#include "forest/queries/tree_selection.hpp"
#include "forest/queries/yields.hpp"
#include "forest/render/brackets.hpp"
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
  if (chart != nullptr && chart->is_spread()) detail::require_own_thread();
  return chart;
}

}  // namespace

struct Tree::Data {
  /// Where the subtree at `index` ends.
  std::size_t end_of(std::size_t index) const {
    if (index == 0) return nodes.size();
    return ends.get([&] {
      std::vector<std::size_t> all(nodes.size());
      for (std::size_t i = nodes.size(); i-- > 0;) {
        all[i] = i + 1;
        while (all[i] < nodes.size() && nodes[all[i]].depth > nodes[i].depth) all[i] = all[all[i]];
      }
      return all;
    })[index];
  }
  std::span<const detail::TreeNode> subtree(std::size_t index) const {
    return std::span(nodes).subspan(index, end_of(index) - index);
  }

  std::shared_ptr<const detail::ParsedInput> input;
  detail::Tree nodes;
  std::shared_ptr<const detail::Values> values;
  std::shared_ptr<const std::vector<double>> scores;
  detail::Lazy<std::vector<std::size_t>> ends;
};

troupe::Tree detail::Access::tree(std::shared_ptr<const ParsedInput> input, Tree nodes,
                                  const Forest& forest) {
  auto data = std::make_shared<troupe::Tree::Data>();
  data->input = std::move(input);
  data->nodes = std::move(nodes);
  data->values = forest.values;
  data->scores = forest.scores;
  troupe::Tree tree;
  tree.data_ = std::move(data);
  return tree;
}

std::vector<troupe::Tree> detail::Access::pieces(const std::shared_ptr<const ParsedInput>& input,
                                                 const std::vector<Piece>& pieces,
                                                 const Forest& forest) {
  std::vector<troupe::Tree> trees;
  for (const auto& [from, nodes] : pieces) {
    const TreeNode word{none<Symbol>, none<RuleId>, from, from + 1, {}, 0};
    trees.push_back(tree(input, nodes.empty() ? Tree{word} : nodes, forest));
  }
  return trees;
}

std::pair<detail::Labels, std::shared_ptr<const detail::Tree>> detail::Access::nodes(
    const troupe::Tree& tree) {
  const troupe::Tree::Data& data = *tree.data_;
  if (tree.index_ == 0) return {data.input->labels(), {tree.data_, &data.nodes}};
  const auto part = data.subtree(tree.index_);
  auto copy = std::make_shared<Tree>(part.begin(), part.end());
  for (TreeNode& node : *copy) node.depth -= part.front().depth;
  return {data.input->labels(), std::move(copy)};
}

const detail::Budget::Limits& detail::Access::limits(const troupe::Tree& tree) {
  return tree.data_->input->limits();
}

const std::string& Tree::label() const {
  const detail::TreeNode& node = data_->nodes[index_];
  return is_word() ? data_->input->label(node) : data_->input->language().grammar.name(node.symbol);
}

bool Tree::is_word() const { return data_->nodes[index_].is_word(); }
std::size_t Tree::from() const { return data_->nodes[index_].from; }
std::size_t Tree::to() const { return data_->nodes[index_].to; }

std::vector<Tree> Tree::children() const {
  std::vector<Tree> children;
  for (std::size_t child = index_ + 1; child < data_->end_of(index_); child = data_->end_of(child))
    children.emplace_back(*this).index_ = child;
  return children;
}

Value Tree::value() const {
  if (is_word()) return label();
  return data_->values ? (*data_->values)[data_->nodes[index_].value] : Value();
}

double Tree::log_weight() const {
  double sum = 0;
  for (const detail::TreeNode& node : data_->subtree(index_)) {
    if (!node.is_word()) {
      sum += node.hidden_log + std::log(data_->input->language().grammar.rule(node.rule).weight);
    } else if (data_->scores) {
      sum += (*data_->scores)[node.from];
    }
  }
  return sum;
}

std::string Tree::str() const {
  if (is_word()) return detail::bracketed_word(label());
  // The limits are spared their small cost where the tree is small too.
  std::optional<detail::ScopedBudget> budget;
  if (data_->nodes.size() > 256) budget.emplace(data_->input->limits());
  return brackets(data_->input->labels(), data_->subtree(index_));
}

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
  const Demand demand{selection.best ? Demand::Trees::best : Demand::Trees::first, selection.most,
                      false};
  if (!parsed.answers) {
    from_forest.emplace(grammar, parsed.forest, parsed.count, selection.most, selection.best);
  } else if (!parsed.answers->chart) {
    found = {result, &*parsed.answers};
  } else if (demand.within_limits(parsed.length).trees != Demand::Trees::forest) {
    found = std::make_shared<detail::Answers>(chart_of(*result)->answer(demand));
  } else {
    whole = chart_of(*result)->whole_forest();
    from_forest.emplace(grammar, whole, "", selection.most, selection.best);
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
  if (StoredChart* const chart = chart_of(*this))
    return use(input->labels(), chart->whole_forest());
  use(input->labels(), found.forest);
}

const std::string& Forest::count() const {
  const Query& query = data_->query;
  require_query(query.count || query.scope != Query::Scope::trees, "the count");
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

}  // namespace

std::vector<Tree> Forest::trees(std::size_t most) const {
  return all_of(*data_, list({most, false}));
}

std::vector<Tree> Forest::best(std::size_t most) const {
  return most == 0 ? std::vector<Tree>() : all_of(*data_, list({most, true}));
}

WeightSum Forest::total_weight() const {
  const Query& query = data_->query;
  require_query(keeps_all(query) || (query.scope == Query::Scope::trees && query.total_weight),
                "the total weight");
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
    for (std::size_t most = 16, given = 0;; most *= 2) {
      if (selection.most != 0) most = std::min(most, selection.most);
      const std::vector<std::string> found = yields(labels, forest, most, selection.best);
      for (; given < found.size(); ++given) take(found[given]);
      if (found.size() < most || most == selection.most) return;
    }
  });
}

}  // namespace troupe
