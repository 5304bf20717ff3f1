// The state of one sentence in an `AgentPool`: its agents' memories, and the count of its messages
// under way, which detects termination.

#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <vector>

#include "agents/network/memory.hpp"
#include "agents/network/sentence_context.hpp"
#include "base/concurrency/spin_lock.hpp"
#include "runtime/actors/runtime.hpp"

namespace troupe::detail {

/// Lives while its transport holds it, or any of its messages is under way.
class SentenceState {
 public:
  /// The records of some of the agents. A memory for each would take twice the room, and most of
  /// the time would go to allocating them.
  struct LockStripe {
    SpinLock lock;  ///< needed unless the sentence is quiet
    network::AgentMemory memory;
  };

  /// `stripes` is a power of two. `lifetime_guard` is held for as long as the sentence lives. Its
  /// agents' memory is charged to the account that is current now.
  SentenceState(network::SentenceContext context, Waker wake, std::size_t stripes,
                std::shared_ptr<void> lifetime_guard)
      : lifetime_guard_(std::move(lifetime_guard)),
        context_(std::move(context)),
        wake_(std::move(wake)),
        stripes_(stripes) {}

  const network::SentenceContext& context() const { return context_; }
  MemoryAccount* account() const { return account_.get(); }

  /// Drops the transport's reference. Messages that are left will be dropped.
  void abandon() {
    stopped_ = true;
    release();
  }

  /// Counts messages that the transport is about to send.
  void count_sent(std::int64_t messages) {
    ++holders_;
    if (under_way_.fetch_add(messages) != 0) --holders_;
  }

  /// Counts what an actor is about to send, less what it has handled. After that the actor may
  /// only touch the sentence through those messages.
  void count_turn(std::int64_t change, const MessageCounts& handled) {
    messages_.fetch_add(handled.messages, std::memory_order_relaxed);
    if (change > 4096 && account_) wake_();  // so that they are charged soon
    if (handled.anti_messages != 0) antis_.fetch_add(handled.anti_messages);
    if (change == 0 || under_way_.fetch_add(change) != -change) return;
    wake_();
    release();
  }

  /// Counts anti-messages likewise, before `count_sent` or `count_turn`. If none is left, returns
  /// the messages that have waited for that, which the caller must send.
  std::vector<network::Message> count_antis(std::int64_t change) {
    if (change == 0 || antis_under_way_.fetch_add(change) != -change) return {};
    const std::lock_guard guard(waiting_lock_);
    return std::exchange(waiting_, {});
  }

  /// Keeps `message` back if anti-messages are under way. A mailbox's priority is not enough: what
  /// they are about to cancel would meanwhile multiply at the other actors.
  bool keeps_back(const network::Message& message) {
    if (message.anti || antis_under_way_.load(std::memory_order_relaxed) == 0) return false;
    const std::lock_guard guard(waiting_lock_);
    if (antis_under_way_ == 0) return false;
    const Unmetered unmetered;
    waiting_.push_back(message);
    return true;
  }

  /// For the transport, now and then. The messages wait in the actors' inboxes, which are not
  /// metered.
  void charge_messages() { charge(under_way_.load(std::memory_order_relaxed)); }

  bool quiet() const { return under_way_ == 0; }
  /// Whether so many of its messages are under way that other sentences must not wait for them.
  bool crowded() const { return under_way_.load(std::memory_order_relaxed) > 20'000; }
  bool stopped() const { return stopped_.load(std::memory_order_relaxed); }
  MessageCounts take_message_counts() { return {messages_.exchange(0), antis_.exchange(0)}; }

  /// Stops the sentence. One of its messages must still be under way.
  void fail(std::exception_ptr cause) {
    if (!stopped_.exchange(true)) failure_ = std::move(cause);
  }

  /// Only for a quiet sentence. The exception is handed over, so no worker frees it later.
  void throw_if_failed() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  LockStripe& stripe_of(network::AgentId agent) {
    return stripes_[raw(agent) & (stripes_.size() - 1)];
  }

  std::vector<const network::AgentMemory*> memories() const {
    std::vector<const network::AgentMemory*> all;
    for (const LockStripe& stripe : stripes_) all.push_back(&stripe.memory);
    return all;
  }

 private:
  void charge(std::int64_t messages) {
    constexpr std::int64_t message_bytes = 2 * (sizeof(network::Message) + sizeof(void*));
    const std::int64_t more = messages - std::exchange(charged_, messages);
    if (account_ && more != 0) account_->add(more * message_bytes);
  }

  void release() {
    if (--holders_ != 0) return;
    charge(0);
    const std::shared_ptr<MemoryAccount> account = account_;
    const MemoryScope scope(account.get());
    delete this;
  }

  std::shared_ptr<void> lifetime_guard_;
  const std::shared_ptr<MemoryAccount> account_ = shared_account();
  std::int64_t charged_ = 0;  // messages
  const network::SentenceContext context_;
  const Waker wake_;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr failure_;
  std::vector<LockStripe> stripes_;
  std::atomic<std::int64_t> antis_under_way_ = 0;
  SpinLock waiting_lock_;
  std::vector<network::Message> waiting_;

  alignas(64) std::atomic<std::int64_t> under_way_ = 0;
  std::atomic<std::uint64_t> messages_ = 0;
  std::atomic<std::uint64_t> antis_ = 0;
  std::atomic<int> holders_ = 1;  // the transport, and one for all messages under way
};

}  // namespace troupe::detail
