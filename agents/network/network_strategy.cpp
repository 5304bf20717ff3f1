#include "agents/network/network_strategy.hpp"

#include <utility>

#include "agents/method.hpp"
#include "agents/network/pieces.hpp"
#include "agents/network/sentence.hpp"
#include "agents/network/watch.hpp"

namespace troupe::detail::network {
namespace {

class NetworkStrategy final : public Strategy {
 public:
  NetworkStrategy(const Context& context, CarrierFactory carriers, Waker wake)
      : context_(context),
        carriers_(std::move(carriers)),
        wake_(std::move(wake)),
        main_(carriers_()) {
    if (!context.pruned || context.wiring->oracle() != nullptr)
      guide_ = std::make_unique<Sentence>(carriers_());
  }

  void parse(std::span<const Token> sentence) override {
    main_.begin(context_.with_fresh_judge(), sentence);
    stage_ = Stage::parsing;
  }

  void parse_graph(const WordGraph& graph) override {
    Context context = context_.with_fresh_judge();
    context.on_graph = true;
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
    pieces_ = std::make_unique<PieceSearch>(context, carriers_(), main_.tokens());
    stage_ = Stage::piecing;
  }

  void release() override {
    main_.end();
    if (guide_) guide_->end();
    watch_.reset();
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

  Forest& forest() override { return main_.forest(); }
  Prospect prospect() const override { return (guide_ ? *guide_ : main_).prospect(); }

  std::vector<Piece> take_pieces() override {
    const auto search = std::move(pieces_);
    other_traffic_ += search->sentence().take_traffic();
    return search->pieces();
  }

  Traffic take_traffic() override {
    Traffic traffic = std::exchange(other_traffic_, {});
    traffic += main_.take_traffic();
    if (guide_) traffic += guide_->take_traffic();
    return traffic;
  }

  std::string take_steps() override { return main_.take_steps(); }

 private:
  enum class Stage { parsing, collecting, guiding, probing, editing, piecing, done };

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
    if (stage_ == Stage::collecting) return main_.collect();
    if (stage_ == Stage::piecing) return pieces_->sentence().advance();
    if (stage_ != Stage::editing) return guide().advance();
    const Progress progress = main_.advance();
    if (watch_) watch_->deliver(main_);
    return progress == Progress::done && guide_ ? guide_->advance() : progress;
  }

  Stage next_stage() {
    if (stage_ == Stage::parsing || stage_ == Stage::editing) return Stage::collecting;
    const bool failed = stage_ == Stage::collecting && !main_.context().editable &&
                        !main_.context().on_graph && main_.forest().roots.empty();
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
  CarrierFactory carriers_;
  Waker wake_;
  Sentence main_;
  /// Only predictions tell how far a sentence is viable. If `main_` makes none, or a filter
  /// cuts them short, this tag does.
  std::unique_ptr<Sentence> guide_;
  std::unique_ptr<Watch> watch_;
  std::unique_ptr<PieceSearch> pieces_;
  Traffic other_traffic_;
  Stage stage_ = Stage::done;
};

}  // namespace

std::unique_ptr<Strategy> make_strategy(const Context& context, CarrierFactory carriers,
                                        Waker wake) {
  return std::make_unique<NetworkStrategy>(context, std::move(carriers), std::move(wake));
}

Registered registration() { return {.name = "network"}; }

}  // namespace troupe::detail::network
