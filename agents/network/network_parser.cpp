#include "agents/network/network_parser.hpp"

#include <utility>

#include "agents/engine/engine.hpp"
#include "agents/network/piece_search.hpp"
#include "agents/network/network_sentence.hpp"
#include "agents/network/tree_notifier.hpp"

namespace troupe::detail::network {
namespace {

class NetworkStrategy final : public Strategy {
 public:
  NetworkStrategy(const Context& context, Hosting hosting, Waker wake)
      : context_(context),
        hosting_(std::move(hosting)),
        wake_(std::move(wake)),
        main_(hosting_.carriers()) {
    if (!context.pruned || context.wiring->oracle() != nullptr)
      guide_ = std::make_unique<Sentence>(hosting_.carriers());
  }

  void expect(const Demand& demand) override { expected_ = demand; }

  void parse(std::span<const Token> sentence) override {
    demand_ = expected_.within_limits(sentence.size());
    if (hosting_.packed && context_.wiring->oracle() == nullptr) {
      use_chart().parse(sentence, demand_);
      tokens_ = sentence;
      stage_ = Stage::charting;
      return;
    }
    main_.begin(context_.with_fresh_judge(), sentence);
    stage_ = Stage::parsing;
  }

  void parse_graph(const WordGraph& graph) override {
    Context context = context_.with_fresh_judge();
    context.on_graph = true;
    demand_ = {};
    main_.begin(context, graph);
    stage_ = Stage::parsing;
  }

  void open(TreeWatcher watcher) override {
    Context context = context_.with_fresh_judge();
    context.editable = true;
    if (watcher) {
      watch_ = std::make_unique<Watch>(std::move(watcher), wake_);
      context.report = watch_->reporter();
    }
    main_.begin(context, std::span<const Token>());
    if (guide_)
      guide_->begin({.wiring = context.wiring, .editable = true}, std::span<const Token>());
    stage_ = Stage::editing;
  }

  void insert(std::size_t at, Token token) override {
    const bool moves = at < main_.tokens().size();
    edit(moves, [&](Sentence& sentence) { sentence.insert(at, token); });
  }

  void replace(std::size_t at, Token token) override {
    edit(false, [&](Sentence& sentence) { sentence.replace(at, token); });
  }

  void remove(std::size_t at) override {
    const bool moves = at + 1 < main_.tokens().size();
    edit(moves, [&](Sentence& sentence) { sentence.remove(at); });
  }

  void find_pieces() override {
    Context context = context_;
    context.judge = main_.context().judge;
    pieces_ = std::make_unique<PieceSearch>(context, hosting_.carriers(),
                                            tokens_.value_or(main_.tokens()));
    stage_ = Stage::piecing;
  }

  void release() override {
    main_.end();
    if (guide_) guide_->end();
    watch_.reset();
    if (std::exchange(in_chart_, false)) {
      other_traffic_ += chart_->take_traffic();
      chart_->release();
      chart_->move_to({});
      if (hosting_.pool != nullptr) hosting_.pool->give_back(std::move(chart_));
    }
    tokens_.reset();
    extract_.reset();
  }

  Progress advance() override {
    try {
      while (stage_ != Stage::done) {
        if (const Progress progress = work(); progress != Progress::done) return progress;
        stage_ = next_stage();
      }
      return Progress::done;
    } catch (...) {
      if (watch_) watch_->withdraw_all();
      throw;
    }
  }

  Forest& forest() override { return in_chart_ ? chart_->forest() : main_.forest(); }
  Prospect prospect() const override {
    return in_chart_ ? chart_->prospect() : (guide_ ? *guide_ : main_).prospect();
  }

  std::optional<Extract> take_extract() override {
    if (!in_chart_) return std::exchange(extract_, std::nullopt);
    if (!chart_->is_stored()) return chart_->take_extract();
    other_traffic_ += chart_->take_traffic();
    in_chart_ = false;
    return Extract{.chart = std::move(chart_)};
  }

  std::vector<Piece> take_pieces() override {
    const auto search = std::move(pieces_);
    other_traffic_ += search->sentence().take_traffic();
    return search->pieces();
  }

  Traffic take_traffic() override {
    Traffic traffic = std::exchange(other_traffic_, {});
    traffic += main_.take_traffic();
    if (chart_) traffic += chart_->take_traffic();
    if (guide_) traffic += guide_->take_traffic();
    return traffic;
  }

  std::string take_steps() override { return main_.take_steps(); }

 private:
  enum class Stage { parsing, gathering, charting, guiding, probing, editing, piecing, done };

  ChartParser& use_chart() {
    if (!chart_ && hosting_.pool != nullptr) chart_ = hosting_.pool->take();
    if (!chart_) chart_ = std::make_shared<ChartParser>(context_, hosting_.chart);
    chart_->move_to(wake_);
    in_chart_ = true;
    return *chart_;
  }

  Sentence& guide() { return guide_ ? *guide_ : main_; }

  template <class Edit>
  void edit(bool moves_words, Edit apply) {
    apply(main_);
    if (guide_) apply(*guide_);
    if (watch_ && moves_words) watch_->follow_move(main_);
    stage_ = Stage::editing;
  }

  Progress work() {
    if (stage_ == Stage::parsing) return main_.advance();
    if (stage_ == Stage::gathering) return main_.roots().empty() ? Progress::done : main_.gather();
    if (stage_ == Stage::charting) return chart_->advance();
    if (stage_ == Stage::piecing) return pieces_->sentence().advance();
    if (stage_ != Stage::editing) return guide().advance();
    const Progress progress = main_.advance();
    if (watch_) watch_->deliver(main_);
    return progress == Progress::done && guide_ ? guide_->advance() : progress;
  }

  /// Makes the forest of a quiet tag, or what is demanded in its place.
  void collect(std::span<const ItemName> roots) {
    const bool editable = main_.context().editable;
    const bool whole =
        demand_.trees == Demand::Trees::forest || demand_.trees == Demand::Trees::later;
    const bool deferring = hosting_.chart.reading == ChartOptions::Reading::deferred;
    if (main_.collect(roots,
                      !editable && whole ? SIZE_MAX : (deferring ? 0 : Collector::usual_spare)) ||
        editable)
      return;
    extract_ = extract_from(context_.wiring->language().grammar, main_.forest(), demand_);
    if (!extract_->overflows) return;
    extract_.reset();
    main_.forest() = copy_forest();
  }

  Stage next_stage() {
    if (stage_ == Stage::parsing || stage_ == Stage::editing) return Stage::gathering;
    bool failed = false;
    if (stage_ == Stage::gathering) {
      const std::vector<ItemName> roots = main_.roots();
      const Context& tag = main_.context();
      const bool is_sentence = !tag.editable && !tag.on_graph;
      failed = is_sentence && roots.empty();
      if (is_sentence && !failed && !tag.judge) {
        use_chart().adopt(main_.tokens(), main_.items(), demand_);
        return Stage::charting;
      }
      collect(roots);
    }
    if (failed && guide_) {
      guide_->begin({.wiring = context_.wiring}, main_.tokens());
      return Stage::guiding;
    }
    if (failed || stage_ == Stage::guiding) {
      guide().probe();
      return Stage::probing;
    }
    return Stage::done;
  }

  Context context_;
  Hosting hosting_;
  Waker wake_;
  Sentence main_;
  /// Only predictions tell how far a sentence is viable. If `main_` makes none, or a filter
  /// cuts them short, this tag does.
  std::unique_ptr<Sentence> guide_;
  std::unique_ptr<Watch> watch_;
  std::unique_ptr<PieceSearch> pieces_;
  /// It holds the results of a whole sentence without a filter, whoever has parsed that.
  std::shared_ptr<ChartParser> chart_;
  bool in_chart_ = false;
  std::optional<std::span<const Token>> tokens_;  // if `main_` does not have them
  Demand expected_;
  Demand demand_;
  std::optional<Extract> extract_;
  Traffic other_traffic_;
  Stage stage_ = Stage::done;
};

}  // namespace

std::unique_ptr<Strategy> make_strategy(const Context& context, Hosting hosting, Waker wake) {
  return std::make_unique<NetworkStrategy>(context, std::move(hosting), std::move(wake));
}

Registered registration() { return {.name = "network"}; }

}  // namespace troupe::detail::network
