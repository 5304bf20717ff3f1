#include "runtime/cluster/dispatcher.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {
namespace {

using std::chrono::milliseconds;

// The most by which a node's queue may grow.
constexpr std::size_t most_extra = 256;
// A node's queue grows with each result that comes this quickly, and shrinks with each slow one.
constexpr milliseconds quick(25);
constexpr milliseconds slow(100);
// A sentence that has had no result for this long may be dispatched once more.
constexpr milliseconds overdue(200);

}  // namespace

Dispatcher::Dispatcher(Membership& membership, const Grammar& grammar, const Demand& demand,
                       All& all)
    : membership_(membership),
      grammar_(grammar),
      demand_(demand),
      all_(all),
      queues_(membership.size()) {
  const std::lock_guard guard(membership_.mutex());
  number_ = all_.made++;
  first_id_ = number_ << index_bits;
  all_.open.insert(this);
}

Dispatcher::~Dispatcher() {
  const std::lock_guard guard(membership_.mutex());
  all_.open.erase(this);
}

bool Dispatcher::full() const {
  return submitted_ >= 4 * queues_.size() && (submitted_ >= window_sentences * queues_.size() ||
                                              submitted_words_ >= window_words * queues_.size());
}

void Dispatcher::submit(ParseInput input) {
  ++submitted_;
  submitted_words_ += input.sentence.size();
  const std::lock_guard guard(membership_.mutex());
  sentences_.push_back({std::move(input.sentence)});
  if (input.refusal) {
    sentences_.back().result = {.failure = input.refusal};
  } else {
    ++undispatched_;
  }
}

std::vector<ParseResult> Dispatcher::take(milliseconds patience) {
  if (empty()) return {};
  std::unique_lock guard(membership_.mutex());
  dispatch();
  const auto finished = [&] { return !sentences_.empty() && sentences_.front().result; };
  membership_.changed().wait_for(guard, patience,
                                 [&] { return finished() || membership_.no_node_left(); });
  if (!finished() && membership_.no_node_left()) std::rethrow_exception(membership_.no_node_left());
  std::vector<ParseResult> results;
  for (; finished(); sentences_.pop_front(), ++first_id_, --submitted_) {
    submitted_words_ -= sentences_.front().sentence.size();
    results_size_ -= sentences_.front().result->size();
    results.push_back(std::move(*sentences_.front().result));
  }
  return results;
}

/// Null if the sentence is finished.
Dispatcher::PendingSentence* Dispatcher::find_unfinished(std::uint64_t id) {
  return id < first_id_ || sentences_[id - first_id_].result ? nullptr
                                                             : &sentences_[id - first_id_];
}

void Dispatcher::receive(std::size_t node, const wire::Results& results) {
  require_columns(results.ids(), results.results());
  NodeQueue& queue = queues_[node];
  const Clock::time_point now = Clock::now();
  for (int i = 0; i < results.ids_size(); ++i) {
    if (batch_of(results.ids(i)) != number_) continue;
    const auto held = queue.held.find(results.ids(i));
    require(held != queue.held.end(), "sentence");
    if (PendingSentence* const pending = find_unfinished(held->first)) {
      pending->result = read(results.results(i), grammar_, pending->sentence.size(), demand_);
      results_size_ += pending->result->size();
      membership_.count_sentence(node);
    }
    if (now - held->second < quick && queue.extra < most_extra) ++queue.extra;
    if (now - held->second > slow && queue.extra > 0) --queue.extra;
    queue.held.erase(held);
  }
  dispatch();
  if (!sentences_.empty() && sentences_.front().result) membership_.changed().notify_all();
}

void Dispatcher::change() {
  for (std::size_t node = 0; node < queues_.size(); ++node) {
    NodeQueue& queue = queues_[node];
    if (membership_.ready(node) && queue.epoch == membership_.epoch()) continue;
    for (const auto& held : std::exchange(queue.held, {})) {
      PendingSentence* const pending = find_unfinished(held.first);
      if (pending == nullptr || --pending->holders > 0) continue;
      ++undispatched_;
      first_undispatched_ = std::min(first_undispatched_, held.first);
    }
  }
  dispatch();
}

void Dispatcher::dispatch() {
  std::size_t waiting_nodes = 0;
  for (std::size_t node = 0; node < queues_.size(); ++node)
    waiting_nodes += membership_.ready(node) ? 1U : 0U;
  for (std::size_t node = 0; node < queues_.size() && waiting_nodes > 0; ++node) {
    if (!membership_.ready(node)) continue;
    NodeQueue& queue = queues_[node];
    const std::size_t room = 2 * membership_.sentences_at_once(node) + queue.extra;
    const std::size_t fair = (undispatched_ + waiting_nodes - 1) / waiting_nodes;
    --waiting_nodes;
    // Refilling only a queue that is half empty keeps the messages few.
    if (queue.held.size() <= room / 2)
      fill_queue(node, std::min(room - queue.held.size(), fair), false);
    if (queue.held.empty() && !membership_.has_group()) fill_queue(node, room / 2, true);
  }
}

bool Dispatcher::is_due(const PendingSentence& pending, bool again) {
  if (pending.result) return false;
  return again ? pending.holders > 0 && Clock::now() - pending.dispatched > overdue
               : pending.holders == 0;
}

void Dispatcher::fill_queue(std::size_t node, std::size_t most, bool again) {
  wire::Envelope request;
  wire::Sentences& message = *request.mutable_sentences();
  write(demand_, *message.mutable_demand());
  const Clock::time_point now = Clock::now();
  std::size_t words = 0;
  for (std::uint64_t id = again ? first_id_ : std::max(first_id_, first_undispatched_);
       id < first_id_ + sentences_.size() && most > 0 && words < window_words; ++id) {
    // Only the sentence that the others wait for may start while their forests fill the memory.
    if (results_size_ >= most_held && id > first_id_) break;
    if (!again) first_undispatched_ = id + 1;
    PendingSentence& pending = sentences_[id - first_id_];
    if (!is_due(pending, again)) continue;
    if (pending.holders++ == 0) --undispatched_;
    --most;
    words += pending.sentence.size();
    queues_[node].held[id] = pending.dispatched = now;
    wire::Sentences::Sentence& sentence = *message.add_sentences();
    sentence.set_id(id);
    for (const Token token : pending.sentence) sentence.add_tokens(raw(token));
  }
  queues_[node].epoch = membership_.epoch();
  if (!message.sentences().empty()) membership_.send(node, request);
}

}  // namespace troupe::detail::cluster
