#include "agents/intersect/lcfrs_parser.hpp"

#include <mutex>
#include <set>

#include "agents/engine/action_counter.hpp"
#include "agents/engine/capabilities.hpp"
#include "agents/engine/edit.hpp"
#include "agents/engine/pieces.hpp"
#include "agents/intersect/lcfrs_forest.hpp"
#include "agents/intersect/lcfrs_prefix.hpp"

namespace troupe::detail::intersect {
namespace {

Answers answers_in(LcfrsChart& chart, const Demand& demand) {
  const Grammar& grammar = chart.rules().language.grammar;
  if (demand.trees != Demand::Trees::best)
    return answers_from(grammar, LcfrsForest(chart).forest, demand);
  Demand sums = demand;
  sums.trees = Demand::Trees::none;
  Answers answers = answers_from(grammar, LcfrsForest(chart).forest, sums);
  select_trees(grammar, LcfrsForest(chart, demand.most).forest, demand, answers);
  return answers;
}

class StoredLcfrsChart final : public StoredChart {
 public:
  explicit StoredLcfrsChart(std::unique_ptr<LcfrsChart> chart) : chart_(std::move(chart)) {}

  bool is_sharded() const override { return false; }
  Answers answer(const Demand& demand) override {
    const std::lock_guard guard(mutex_);
    return answers_in(*chart_, demand);
  }
  Forest whole_forest() override {
    const std::lock_guard guard(mutex_);
    const LcfrsForest all(*chart_);
    return all.forest.below(all.forest.roots);
  }

 private:
  std::mutex mutex_;  // since asking the chart makes its indices
  std::unique_ptr<LcfrsChart> chart_;
};

class LcfrsChartParser final : public SentenceParser,
                               public GraphParsing,
                               public ChartAnswering,
                               public PieceWeighing {
 public:
  explicit LcfrsChartParser(const BinaryLcfrs& rules) : rules_(rules) {}

  void parse(std::span<const Token> sentence) override {
    tokens_.assign(sentence.begin(), sentence.end());
  }
  void parse_graph(const WordGraph& graph) override {
    chart_ = std::make_unique<LcfrsChart>(rules_, graph, false);
    on_graph_ = true;
  }
  void open(TreeWatcher watcher) override { watcher_ = std::move(watcher); }
  void insert(std::size_t at, Token token) override { edit({Edit::Kind::insert, at, token}); }
  void replace(std::size_t at, Token token) override { edit({Edit::Kind::replace, at, token}); }
  void remove(std::size_t at) override { edit({Edit::Kind::remove, at, {}}); }
  void release() override {
    drop_chart();
    tokens_ = {};
    watcher_ = {};
    told_.clear();
    on_graph_ = false;
  }

  Progress advance() override {
    if (view_) return Progress::done;
    if (!chart_) {
      chart_ = std::make_unique<LcfrsChart>(rules_, graph_of(rules_.language.lexicon, tokens_),
                                            rules_.has_best_trees);
    }
    const std::uint64_t before = chart_->actions();
    const bool done = chart_->run(actions_per_turn);
    actions_.done += chart_->actions() - before;
    if (!done) return Progress::busy;
    view_.emplace(*chart_);
    if (watcher_) tell(phrases());
    return Progress::done;
  }
  void withdraw_trees() noexcept override {
    try {
      withdraw_from(0);
    } catch (...) {
      told_.clear();
    }
  }

  Forest& forest() override { return view_->forest; }
  Forest take_forest() override { return copy_forest(); }
  void expect(const Demand& demand) override { demand_ = demand; }
  std::optional<Answers> take_answers() override {
    if (on_graph_ || forest().roots.empty() || demand_.trees == Demand::Trees::forest)
      return std::nullopt;
    if (demand_.trees != Demand::Trees::later) return answers_in(*chart_, demand_);
    view_.reset();
    return Answers{.chart = std::make_shared<StoredLcfrsChart>(std::move(chart_))};
  }
  ViablePrefix viable_prefix() override {
    if (!prefix_) prefix_ = find_viable_prefix(rules_, tokens_);
    return *prefix_;
  }
  MessageCounts take_message_counts() override { return actions_.take(); }

  /// The chart has every phrase already.
  void find_pieces() override {}
  void prefer_heavy_pieces() override { heavy_pieces_ = true; }
  std::vector<Piece> take_pieces() override {
    const std::vector<SymbolSpan> all = phrases();
    LcfrsForest best(*chart_, 1);
    const auto forest_of = [&](std::span<const std::size_t> indices) {
      std::vector<NodeId> tops;
      for (const std::size_t index : indices) {
        const SymbolSpan& phrase = all[index];
        tops.push_back(best.node_of(chart_->find(std::array{phrase.from, phrase.to}),
                                    rules_.slots[phrase.symbol]));
      }
      return best.forest.below(tops);
    };
    return cover(rules_.language.analysis, tokens_, all, forest_of, heavy_pieces_);
  }

 private:
  using Phrase = std::tuple<Symbol, std::uint32_t, std::uint32_t>;

  void drop_chart() {
    view_.reset();
    chart_.reset();
    prefix_.reset();
  }

  void edit(const Edit& change) {
    withdraw_from(change.at);
    change.apply_to(tokens_);
    actions_.undo(0);
    drop_chart();
  }

  /// The nonterminals with one argument that have words.
  std::vector<SymbolSpan> phrases() const {
    std::vector<SymbolSpan> all;
    const std::vector<Symbol>& symbols = rules_.by_fan_out[1].symbols;
    for (const CellId cell : chart_->cells()) {
      const auto spans = chart_->spans(cell);
      if (spans.size() > 2 || spans[0] == spans[1]) continue;
      for (std::size_t slot = 0; slot < symbols.size(); ++slot) {
        if (chart_->scores(cell)[slot] != LcfrsChart::absent && symbols[slot] != none<Symbol> &&
            !rules_.language.grammar.is_word(symbols[slot]))
          all.push_back({symbols[slot], spans[0], spans[1], 0});
      }
    }
    return all;
  }

  /// Withdraws the phrases that end after the word before `at`.
  void withdraw_from(std::size_t at) {
    std::erase_if(told_, [&](const Phrase& phrase) {
      const auto [symbol, from, to] = phrase;
      if (to > at) watcher_({false, symbol, from, to, {}});
      return to > at;
    });
  }

  void tell(const std::vector<SymbolSpan>& all) {
    for (const SymbolSpan& phrase : all) {
      if (told_.emplace(phrase.symbol, phrase.from, phrase.to).second)
        watcher_({true, phrase.symbol, phrase.from, phrase.to, {}});
    }
  }

  const BinaryLcfrs& rules_;
  Demand demand_;
  std::vector<Token> tokens_;
  bool on_graph_ = false;
  bool heavy_pieces_ = false;
  std::unique_ptr<LcfrsChart> chart_;
  std::optional<LcfrsForest> view_;  // once the chart is complete
  std::optional<ViablePrefix> prefix_;
  ActionCounter actions_;
  TreeWatcher watcher_;
  std::set<Phrase> told_;
};

}  // namespace

std::unique_ptr<SentenceParser> make_lcfrs_parser(const BinaryLcfrs& rules) {
  return std::make_unique<LcfrsChartParser>(rules);
}

}  // namespace troupe::detail::intersect
