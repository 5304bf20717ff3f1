#include "agents/network/network_strategy.hpp"

#include <utility>

#include "agents/network/sentence.hpp"

namespace troupe::detail::network {
namespace {

class NetworkStrategy final : public Strategy {
 public:
  NetworkStrategy(const Context& context, CarrierFactory carriers)
      : context_(context), carriers_(std::move(carriers)), main_(carriers_()) {
    if (!context.pruned) guide_ = std::make_unique<Sentence>(carriers_());
  }

  void parse(std::span<const Token> sentence) override {
    tokens_.assign(sentence.begin(), sentence.end());
    main_.begin(context_, sentence);
    stage_ = Stage::parsing;
  }

  void release() override {
    main_.end();
    if (guide_) guide_->end();
  }

  Progress advance() override {
    while (stage_ != Stage::done) {
      const Progress progress = (stage_ == Stage::parsing ? main_ : guide()).advance();
      if (progress != Progress::done) return progress;
      stage_ = next_stage();
    }
    return Progress::done;
  }

  Forest& forest() override { return main_.forest(); }
  Prospect prospect() const override { return (guide_ ? *guide_ : main_).prospect(); }

  Traffic take_traffic() override {
    Traffic traffic = main_.take_traffic();
    if (guide_) traffic += guide_->take_traffic();
    return traffic;
  }

 private:
  enum class Stage { parsing, guiding, probing, done };

  Sentence& guide() { return guide_ ? *guide_ : main_; }

  Stage next_stage() {
    if (stage_ == Stage::probing) return Stage::done;
    if (stage_ == Stage::parsing) {
      main_.collect();
      if (!main_.forest().roots.empty()) return Stage::done;
      if (guide_) {
        guide_->begin({.wiring = context_.wiring}, tokens_);
        return Stage::guiding;
      }
    }
    guide().probe();
    return Stage::probing;
  }

  Context context_;
  CarrierFactory carriers_;
  Sentence main_;
  /// Only predictions tell how far a sentence is viable. If `main_` makes none, this tag does.
  std::unique_ptr<Sentence> guide_;
  std::vector<Token> tokens_;
  Stage stage_ = Stage::done;
};

}  // namespace

std::unique_ptr<Strategy> make_strategy(const Context& context, CarrierFactory carriers) {
  return std::make_unique<NetworkStrategy>(context, std::move(carriers));
}

}  // namespace troupe::detail::network
