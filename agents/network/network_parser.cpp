#include "agents/network/network_parser.hpp"

#include <utility>

#include "agents/engine/capabilities.hpp"
#include "agents/network/network_sentence.hpp"
#include "agents/network/piece_search.hpp"
#include "agents/network/tracing_transport.hpp"
#include "agents/network/tree_notifier.hpp"

namespace troupe::detail::network {
namespace {

class NetworkParser final : public SentenceParser,
                            public GraphParsing,
                            public ChartAnswering,
                            public MessageTracing {
 public:
  NetworkParser(const SentenceContext& context, ParserSetup setup, Waker wake)
      : context_(context),
        setup_(std::move(setup)),
        wake_(std::move(wake)),
        main_(setup_.transports()) {
    if (!context.pruned || context.wiring->oracle() != nullptr)
      predictor_ = std::make_unique<NetworkSentence>(setup_.transports());
  }

  void expect(const Demand& demand) override { expected_ = demand; }

  void parse(std::span<const Token> sentence) override {
    demand_ = expected_.within_limits(sentence.size());
    if (setup_.packed && context_.wiring->oracle() == nullptr) {
      use_chart().parse(sentence, demand_);
      tokens_ = sentence;
      stage_ = Stage::reading_chart;
      return;
    }
    main_.begin(context_.with_fresh_checker(), sentence);
    stage_ = Stage::parsing;
  }

  void parse_graph(const WordGraph& graph) override {
    SentenceContext context = context_.with_fresh_checker();
    context.on_graph = true;
    demand_ = {};
    main_.begin(context, graph);
    stage_ = Stage::parsing;
  }

  void open(TreeWatcher watcher) override {
    SentenceContext context = context_.with_fresh_checker();
    context.editable = true;
    if (watcher) {
      notifier_ = std::make_unique<TreeNotifier>(std::move(watcher), wake_);
      context.report = notifier_->reporter();
    }
    main_.begin(context, std::span<const Token>());
    if (predictor_)
      predictor_->begin({.wiring = context.wiring, .editable = true}, std::span<const Token>());
    stage_ = Stage::editing;
  }

  void insert(std::size_t at, Token token) override {
    const bool moves = at < main_.tokens().size();
    edit(moves, [&](NetworkSentence& sentence) { sentence.insert(at, token); });
  }

  void replace(std::size_t at, Token token) override {
    edit(false, [&](NetworkSentence& sentence) { sentence.replace(at, token); });
  }

  void remove(std::size_t at) override {
    const bool moves = at + 1 < main_.tokens().size();
    edit(moves, [&](NetworkSentence& sentence) { sentence.remove(at); });
  }

  void find_pieces() override {
    SentenceContext context = context_;
    context.checker = main_.context().checker;
    pieces_ = std::make_unique<PieceSearch>(context, setup_.transports(),
                                            tokens_.value_or(main_.tokens()));
    stage_ = Stage::seeking_pieces;
  }

  void release() override {
    main_.end();
    if (predictor_) predictor_->end();
    notifier_.reset();
    if (std::exchange(in_chart_, false)) {
      other_message_counts_ += chart_->take_message_counts();
      chart_->release();
      chart_->move_to({});
      if (setup_.pool != nullptr && !holds_much_memory()) setup_.pool->give_back(std::move(chart_));
      if (setup_.pool != nullptr) chart_.reset();
    }
    tokens_.reset();
    answers_.reset();
  }

  Progress advance() override {
    while (stage_ != Stage::done) {
      if (const Progress progress = work(); progress != Progress::done) return progress;
      stage_ = next_stage();
    }
    return Progress::done;
  }

  void withdraw_trees() noexcept override {
    if (notifier_) notifier_->withdraw_all();
  }

  Forest& forest() override { return in_chart_ ? chart_->forest() : main_.forest(); }
  ViablePrefix viable_prefix() override {
    return in_chart_ ? chart_->viable_prefix() : (predictor_ ? *predictor_ : main_).viable_prefix();
  }

  std::optional<Answers> take_answers() override {
    if (!in_chart_) return std::exchange(answers_, std::nullopt);
    if (!chart_->is_stored()) return chart_->take_answers();
    other_message_counts_ += chart_->take_message_counts();
    in_chart_ = false;
    return Answers{.chart = std::move(chart_)};
  }

  std::vector<Piece> take_pieces() override {
    const auto search = std::move(pieces_);
    other_message_counts_ += search->sentence().take_message_counts();
    return search->pieces();
  }

  MessageCounts take_message_counts() override {
    MessageCounts message_counts = std::exchange(other_message_counts_, {});
    message_counts += main_.take_message_counts();
    if (chart_) message_counts += chart_->take_message_counts();
    if (predictor_) message_counts += predictor_->take_message_counts();
    return message_counts;
  }

  std::vector<TracedMessage> take_trace() override {
    auto* const tracing = dynamic_cast<TracingTransport*>(&main_.transport());
    return tracing == nullptr ? std::vector<TracedMessage>() : tracing->take_trace();
  }

 private:
  enum class Stage {
    parsing,
    gathering,
    reading_chart,
    predicting,
    probing,
    editing,
    seeking_pieces,
    done
  };

  ChartParser& use_chart() {
    if (!chart_ && setup_.pool != nullptr) chart_ = setup_.pool->take();
    if (!chart_) chart_ = std::make_shared<ChartParser>(context_, setup_.chart);
    chart_->move_to(wake_);
    in_chart_ = true;
    return *chart_;
  }

  NetworkSentence& predictor() { return predictor_ ? *predictor_ : main_; }

  template <class Edit>
  void edit(bool moves_words, Edit apply) {
    apply(main_);
    if (predictor_) apply(*predictor_);
    if (notifier_ && moves_words) notifier_->follow_move(main_);
    stage_ = Stage::editing;
  }

  Progress work() {
    if (stage_ == Stage::parsing) return main_.advance();
    if (stage_ == Stage::gathering) return main_.roots().empty() ? Progress::done : main_.gather();
    if (stage_ == Stage::reading_chart) return chart_->advance();
    if (stage_ == Stage::seeking_pieces) return pieces_->sentence().advance();
    if (stage_ != Stage::editing) return predictor().advance();
    const Progress progress = main_.advance();
    if (notifier_) notifier_->deliver(main_);
    return progress == Progress::done && predictor_ ? predictor_->advance() : progress;
  }

  /// Makes the forest of a quiet tag, or what is demanded in its place.
  void collect(std::span<const ItemName> roots) {
    const bool editable = main_.context().editable;
    const bool whole =
        demand_.trees == Demand::Trees::forest || demand_.trees == Demand::Trees::later;
    const bool deferring = setup_.chart.reading == ChartOptions::Reading::deferred;
    if (main_.collect(
            roots, !editable && whole ? SIZE_MAX : (deferring ? 0 : ForestBuilder::usual_spare)) ||
        editable)
      return;
    answers_ = answers_from(context_.wiring->language().grammar, main_.forest(), demand_);
    if (!answers_->overflows) return;
    answers_.reset();
    main_.forest() = copy_forest();
  }

  Stage next_stage() {
    if (stage_ == Stage::parsing || stage_ == Stage::editing) return Stage::gathering;
    bool failed = false;
    if (stage_ == Stage::gathering) {
      const std::vector<ItemName> roots = main_.roots();
      const SentenceContext& context = main_.context();
      const bool is_sentence = !context.editable && !context.on_graph;
      failed = is_sentence && roots.empty();
      if (is_sentence && !failed && !context.checker) {
        use_chart().load_items(main_.tokens(), main_.items(), demand_);
        return Stage::reading_chart;
      }
      collect(roots);
    }
    if (failed && predictor_) {
      predictor_->begin({.wiring = context_.wiring}, main_.tokens());
      return Stage::predicting;
    }
    if (failed || stage_ == Stage::predicting) {
      predictor().probe();
      return Stage::probing;
    }
    return Stage::done;
  }

  SentenceContext context_;
  ParserSetup setup_;
  Waker wake_;
  NetworkSentence main_;
  /// Only predictions tell how far a sentence is viable. If `main_` makes none, or a filter
  /// cuts them short, this tag does.
  std::unique_ptr<NetworkSentence> predictor_;
  std::unique_ptr<TreeNotifier> notifier_;
  std::unique_ptr<PieceSearch> pieces_;
  /// It holds the results of a whole sentence without a filter, whoever has parsed that.
  std::shared_ptr<ChartParser> chart_;
  bool in_chart_ = false;
  std::optional<std::span<const Token>> tokens_;  // if `main_` does not have them
  Demand expected_;
  Demand demand_;
  std::optional<Answers> answers_;
  MessageCounts other_message_counts_;
  Stage stage_ = Stage::done;
};

}  // namespace

std::unique_ptr<SentenceParser> make_parser(const SentenceContext& context, ParserSetup setup,
                                            Waker wake) {
  return std::make_unique<NetworkParser>(context, std::move(setup), std::move(wake));
}

}  // namespace troupe::detail::network
