#include "runtime/cluster/dispatcher.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {
namespace {

using std::chrono::milliseconds;

// For each node, what may be submitted and not yet taken.
constexpr std::size_t window_sentences = 1024;
constexpr std::size_t window_words = 1 << 16;
constexpr std::size_t most_extra = 256;
// A hand grows with each sentence that comes back this quickly, and shrinks with each that is slow.
constexpr milliseconds quick(25);
constexpr milliseconds slow(100);
// A sentence that has been away for this long may be dealt once more.
constexpr milliseconds overdue(200);

}  // namespace

Dealer::Dealer(Roll& roll, const Grammar& grammar, const Demand& demand, Dealer*& slot)
    : roll_(roll), grammar_(grammar), demand_(demand), slot_(slot), hands_(roll.size()) {
  const std::lock_guard guard(roll_.mutex());
  slot_ = this;
}

Dealer::~Dealer() {
  const std::lock_guard guard(roll_.mutex());
  slot_ = nullptr;
}

bool Dealer::full() const {
  return submitted_ >= 4 * hands_.size() && (submitted_ >= window_sentences * hands_.size() ||
                                             submitted_words_ >= window_words * hands_.size());
}

void Dealer::submit(std::vector<Token> sentence) {
  ++submitted_;
  submitted_words_ += sentence.size();
  const std::lock_guard guard(roll_.mutex());
  cards_.push_back({std::move(sentence)});
  ++undealt_;
}

std::vector<Outcome> Dealer::take(milliseconds patience) {
  std::unique_lock guard(roll_.mutex());
  deal();
  const auto finished = [&] { return !cards_.empty() && cards_.front().outcome; };
  roll_.news().wait_for(guard, patience, [&] { return finished() || roll_.exhaustion(); });
  if (!finished() && roll_.exhaustion()) std::rethrow_exception(roll_.exhaustion());
  std::vector<Outcome> outcomes;
  for (; finished(); cards_.pop_front(), ++first_id_, --submitted_) {
    submitted_words_ -= cards_.front().sentence.size();
    held_weight_ -= cards_.front().outcome->weight();
    outcomes.push_back(std::move(*cards_.front().outcome));
  }
  return outcomes;
}

/// Null if the sentence is finished.
Dealer::Card* Dealer::open_card(std::uint64_t id) {
  return id < first_id_ || cards_[id - first_id_].outcome ? nullptr : &cards_[id - first_id_];
}

void Dealer::receive(std::size_t node, const wire::Results& results) {
  require_columns(results.ids(), results.verdicts());
  Hand& hand = hands_[node];
  const Clock::time_point now = Clock::now();
  for (int i = 0; i < results.ids_size(); ++i) {
    const auto held = hand.held.find(results.ids(i));
    require(held != hand.held.end(), "sentence");
    if (Card* const card = open_card(held->first)) {
      card->outcome = read(results.verdicts(i), grammar_, card->sentence.size(), demand_);
      held_weight_ += card->outcome->weight();
      roll_.count_sentence(node);
    }
    if (now - held->second < quick && hand.extra < most_extra) ++hand.extra;
    if (now - held->second > slow && hand.extra > 0) --hand.extra;
    hand.held.erase(held);
  }
  deal();
  if (!cards_.empty() && cards_.front().outcome) roll_.news().notify_all();
}

void Dealer::change() {
  for (std::size_t node = 0; node < hands_.size(); ++node) {
    Hand& hand = hands_[node];
    if (roll_.ready(node) && hand.epoch == roll_.epoch()) continue;
    for (const auto& held : std::exchange(hand.held, {})) {
      Card* const card = open_card(held.first);
      if (card == nullptr || --card->holders > 0) continue;
      ++undealt_;
      first_undealt_ = std::min(first_undealt_, held.first);
    }
  }
  deal();
}

void Dealer::deal() {
  std::size_t waiting_nodes = 0;
  for (std::size_t node = 0; node < hands_.size(); ++node)
    waiting_nodes += roll_.ready(node) ? 1U : 0U;
  for (std::size_t node = 0; node < hands_.size() && waiting_nodes > 0; ++node) {
    if (!roll_.ready(node)) continue;
    Hand& hand = hands_[node];
    const std::size_t room = 2 * roll_.lanes(node) + hand.extra;
    const std::size_t fair = (undealt_ + waiting_nodes - 1) / waiting_nodes;
    --waiting_nodes;
    // Dealing when half of the hand is free makes for few messages.
    if (hand.held.size() <= room / 2) fill(node, std::min(room - hand.held.size(), fair), false);
    if (hand.held.empty() && !roll_.has_team()) fill(node, room / 2, true);
  }
}

bool Dealer::is_due(const Card& card, bool again) {
  if (card.outcome) return false;
  return again ? card.holders > 0 && Clock::now() - card.dealt > overdue : card.holders == 0;
}

void Dealer::fill(std::size_t node, std::size_t most, bool again) {
  wire::Envelope request;
  wire::Sentences& lot = *request.mutable_sentences();
  write(demand_, *lot.mutable_demand());
  const Clock::time_point now = Clock::now();
  std::size_t words = 0;
  for (std::uint64_t id = again ? first_id_ : std::max(first_id_, first_undealt_);
       id < first_id_ + cards_.size() && most > 0 && words < window_words; ++id) {
    // Only the sentence that the others wait for may start while their forests fill the memory.
    if (held_weight_ >= most_held && id > first_id_) break;
    if (!again) first_undealt_ = id + 1;
    Card& card = cards_[id - first_id_];
    if (!is_due(card, again)) continue;
    if (card.holders++ == 0) --undealt_;
    --most;
    words += card.sentence.size();
    hands_[node].held[id] = card.dealt = now;
    wire::Sentences::Sentence& sentence = *lot.add_sentences();
    sentence.set_id(id);
    for (const Token token : card.sentence) sentence.add_tokens(raw(token));
  }
  hands_[node].epoch = roll_.epoch();
  if (!lot.sentences().empty()) roll_.send(node, request);
}

}  // namespace troupe::detail::cluster
