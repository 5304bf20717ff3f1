#include "runtime/actors/agent_pool.hpp"

#include <algorithm>
#include <bit>
#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <future>
#include <mutex>

#include "agents/network/receive.hpp"
#include "runtime/actors/sentence_state.hpp"

namespace troupe::detail {

using network::AgentId;
using network::Message;

struct Envelope {
  SentenceState* sentence;
  Message message;
};

class AgentActor;

/// Finds each agent's actor.
class AgentPool::Directory {
 public:
  Directory(ActorRuntime& runtime, const network::Wiring& wiring,
            std::shared_ptr<MemoryAccount> memory)
      : runtime_(runtime), wiring_(wiring), memory_(std::move(memory)), actors_(wiring.working()) {
    const auto last_one = std::make_shared<std::promise<void>>();
    drained_ = last_one->get_future();
    lifetime_guard_ = {this, [last_one](void* /*directory*/) { last_one->set_value(); }};
  }

  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  ~Directory();

  const network::Wiring& wiring() const { return wiring_; }
  /// Enough that two threads seldom want the same one.
  std::size_t stripes() const {
    return std::bit_ceil(std::min<std::size_t>(2 * runtime_.threads(), 16));
  }
  /// The directory stays for as long as anybody holds this.
  const std::shared_ptr<void>& lifetime_guard() const { return lifetime_guard_; }

  /// Sends `envelopes`, whose sentences have counted them, and empties the list.
  void send(std::vector<Envelope>& envelopes, caf::execution_unit* worker);

 private:
  AgentActor& actor_for(const Envelope& envelope);
  AgentActor& actor_of(AgentId agent);

  ActorRuntime& runtime_;
  const network::Wiring& wiring_;
  const std::shared_ptr<MemoryAccount> memory_;
  const std::shared_ptr<MemoryAccount> account_ =
      MemoryAccount::under(memory_, MemoryAccount::Kind::kept);
  Table<AgentId, std::atomic<AgentActor*>> actors_;  // each with a reference
  std::shared_ptr<void> lifetime_guard_;
  std::future<void> drained_;
};

/// What the actor that is running has to send. It is empty between turns, so all actors of a thread
/// share one.
struct SendBuffer {
  struct CountUpdate {
    SentenceState* sentence;
    std::int64_t change;
    std::int64_t anti_change;
    MessageCounts handled;
  };

  /// Has the thread's allocations charged to `sentence`, or between sentences, to nobody. These
  /// lists stay for other sentences, so their growth counts only until then.
  void serve(SentenceState* sentence) {
    const std::size_t room = envelopes.capacity() + flushes.capacity();
    if (serving != nullptr && room != room_before)
      note_release((room - room_before) * sizeof(Envelope));
    room_before = room;
    MemoryScope::change_to(nullptr);
    serving = sentence;
    if (sentence == nullptr) return;
    updates.push_back({sentence, 0, 0, {}});
    MemoryScope::change_to(sentence->account());
  }

  SentenceState* serving = nullptr;
  std::size_t room_before = 0;
  std::vector<CountUpdate> updates;
  std::vector<Envelope> envelopes;
  network::Outbox outbox;
  network::Buffer<Message> own;   // from the agent to itself
  std::vector<Envelope> flushes;  // the same, for the end of the turn
  network::Buffer<Envelope> taken;
};

class AgentActor final : public caf::event_based_actor {
 public:
  AgentActor(caf::actor_config& config, AgentPool::Directory* directory, AgentId id)
      : caf::event_based_actor(config),
        directory_(directory),
        id_(id),
        remembers_(network::remembers(directory->wiring(), id)) {}

  /// An actor lives while it has a behaviour. CAF reads it at each turn, so all share one.
  caf::behavior make_behavior() override {
    static const caf::behavior shared{[](caf::ok_atom /*wakeup*/) {}};
    return shared;
  }

  /// For any thread. The envelope may be the last of its sentence, and be handled at once.
  void post(const Envelope& envelope, bool low_priority, caf::execution_unit* worker) {
    std::unique_lock guard(lock_);
    (low_priority ? low_priority_ : inbox_).push_back(envelope);
    if (std::exchange(scheduled_, true)) return;
    const caf::strong_actor_ptr self(ctrl());
    guard.unlock();
    schedule(worker);
  }

  /// Only wake-ups come here, so CAF need not match each message's type against the behaviour.
  caf::invoke_message_result consume(caf::mailbox_element& /*wakeup*/) override {
    SendBuffer& buffer = send_buffer();
    if (take_envelopes(buffer.taken)) schedule(context());
    for (const Envelope& envelope : buffer.taken) {
      if (!envelope.sentence->keeps_back(envelope.message)) handle(envelope);
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the list may grow meanwhile
    for (std::size_t next = 0; next < buffer.flushes.size(); ++next)
      handle(Envelope(buffer.flushes[next]));
    buffer.flushes.clear();
    buffer.serve(nullptr);
    return caf::invoke_message_result::consumed;
  }

  /// What a turn's messages cause is sent at its end. Meanwhile the actor may already be at its
  /// next turn on another thread, which is safe, since the order of messages does not matter.
  resume_result resume(caf::execution_unit* worker, std::size_t /*most*/) override {
    const resume_result result = caf::event_based_actor::resume(worker, 2);
    SendBuffer& buffer = send_buffer();
    if (buffer.updates.empty()) return result;
    // Once the last envelope is out, the sentences may end and the directory with them.
    for (const SendBuffer::CountUpdate& update : buffer.updates) {
      for (const Message& message : update.sentence->count_antis(update.anti_change)) {
        buffer.envelopes.push_back({update.sentence, message});
      }
      update.sentence->count_turn(update.change, update.handled);
    }
    buffer.updates.clear();
    if (!buffer.envelopes.empty()) directory_->send(buffer.envelopes, worker);
    constexpr std::size_t kept_envelopes = 1 << 16;
    if (buffer.envelopes.capacity() > kept_envelopes) buffer.envelopes = std::vector<Envelope>();
    if (buffer.taken.capacity() > kept_envelopes) buffer.taken = {};
    return result;
  }

 private:
  static SendBuffer& send_buffer() {
    thread_local SendBuffer buffer;
    return buffer;
  }

  void schedule(caf::execution_unit* worker) {
    enqueue(caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, caf::ok_atom::value),
            worker);
  }

  /// Takes what a turn is to handle. Returns whether more is left, for which it must run again.
  bool take_envelopes(network::Buffer<Envelope>& taken) {
    // The size of a turn decides how long other actors wait.
    constexpr std::uint32_t most_low_priority = 4096;
    constexpr std::uint32_t kept_room = 256;
    taken.clear();
    const std::lock_guard guard(lock_);
    taken.append(inbox_);
    inbox_.clear();
    if (inbox_.capacity() > kept_room) inbox_ = {};
    const std::uint32_t count =
        std::min(low_priority_.size() - next_low_priority_, most_low_priority);
    taken.append({low_priority_.begin() + next_low_priority_, count});
    next_low_priority_ += count;
    if (2 * next_low_priority_ > low_priority_.size()) {
      network::Buffer<Envelope> rest;
      rest.append(
          {low_priority_.begin() + std::exchange(next_low_priority_, 0), low_priority_.end()});
      low_priority_.swap(rest);
    }
    return scheduled_ = !low_priority_.empty();
  }

  void handle(const Envelope& envelope) {
    SendBuffer& buffer = send_buffer();
    SentenceState& sentence = *envelope.sentence;
    if (buffer.serving != &sentence) buffer.serve(&sentence);
    SendBuffer::CountUpdate& update = buffer.updates.back();
    --update.change;
    if (envelope.message.anti) --update.anti_change;
    if (sentence.stopped()) return;
    try {
      if (meter.account != nullptr) meter.account->check("the sentence");
      SentenceState::LockStripe& stripe = sentence.stripe_of(id_);
      std::unique_lock guard(stripe.lock, std::defer_lock);
      if (remembers_) guard.lock();
      run(envelope.message, stripe.memory, update, buffer);
    } catch (...) {
      buffer.outbox.clear();
      buffer.own.clear();
      sentence.fail(std::current_exception());
    }
  }

  /// Handles `first`, and what the agent then sends to itself.
  void run(const Message& first, network::AgentMemory& memory, SendBuffer::CountUpdate& update,
           SendBuffer& buffer) const {
    network::AgentContext context(update.sentence->context(), memory, buffer.outbox);
    for (buffer.own.push_back(first); !buffer.own.empty();) {
      const Message message = buffer.own.pop_back();
      ++(message.anti ? update.handled.anti_messages : update.handled.messages);
      network::receive(context, message);
      buffer.outbox.drain([&](const Message& sent) {
        if (sent.kind == network::Kind::flush) {
          buffer.flushes.push_back({update.sentence, sent});
          ++update.change;
        } else if (sent.target == id_) {
          buffer.own.push_back(sent);
        } else if (!context.sentence.remote_outbox ||
                   !context.sentence.remote_outbox->takes(sent)) {
          buffer.envelopes.push_back({update.sentence, sent});
          ++update.change;
          if (sent.anti) ++update.anti_change;
        }
      });
    }
  }

  AgentPool::Directory* directory_;
  AgentId id_;
  bool remembers_;
  SpinLock lock_;  // for the rest
  bool scheduled_ = false;
  std::uint32_t next_low_priority_ = 0;
  network::Buffer<Envelope> inbox_;
  network::Buffer<Envelope> low_priority_;
};

namespace {

class ActorTransport final : public network::Transport {
 public:
  ActorTransport(AgentPool::Directory& directory, Waker wake)
      : directory_(directory), wake_(std::move(wake)) {}

  void begin(const network::SentenceContext& context) override {
    sentence_.reset(
        new SentenceState(context, wake_, directory_.stripes(), directory_.lifetime_guard()));
  }

  void end() override { sentence_.reset(); }

  void post(network::Outbox& outbox) override {
    if (outbox.empty()) return;
    const std::int64_t antis = outbox.queues[network::Outbox::antis].size();
    std::vector<Envelope> envelopes;
    outbox.drain([&](const Message& message) { envelopes.push_back({sentence_.get(), message}); });
    sentence_->count_antis(antis);
    sentence_->count_sent(std::ssize(envelopes));
    if (envelopes.size() > 1024) sentence_->charge_messages();
    const Unmetered unmetered;
    directory_.send(envelopes, nullptr);
  }

  Progress advance() override {
    const bool quiet = sentence_->quiet();
    sentence_->charge_messages();
    if (!quiet) return Progress::waiting;
    sentence_->throw_if_failed();
    return Progress::done;
  }

  network::AgentMemory& memory(AgentId agent) override {
    return sentence_->stripe_of(agent).memory;
  }
  std::vector<const network::AgentMemory*> all_items() override { return sentence_->memories(); }
  MessageCounts take_message_counts() override {
    return sentence_ ? sentence_->take_message_counts() : MessageCounts{};
  }

 private:
  struct Abandon {
    void operator()(SentenceState* sentence) const { sentence->abandon(); }
  };

  AgentPool::Directory& directory_;
  Waker wake_;
  std::unique_ptr<SentenceState, Abandon> sentence_;
};

}  // namespace

AgentPool::Directory::~Directory() {
  lifetime_guard_.reset();
  drained_.wait();
  for (const auto& actor : actors_) {
    if (actor != nullptr) intrusive_ptr_release(actor.load()->ctrl());
  }
}

void AgentPool::Directory::send(std::vector<Envelope>& envelopes, caf::execution_unit* worker) {
  const SentenceState* sentence = nullptr;
  bool crowded = false;
  for (const Envelope& envelope : envelopes) {
    if (std::exchange(sentence, envelope.sentence) != envelope.sentence)
      crowded = sentence->crowded();
    AgentActor* const known = actors_[envelope.message.target].load(std::memory_order_acquire);
    (known != nullptr ? *known : actor_for(envelope))
        .post(envelope, crowded && !envelope.message.anti, worker);
  }
  envelopes.clear();
}

/// Without room for its actor the sentence fails, and the manager's actor drops the message.
AgentActor& AgentPool::Directory::actor_for(const Envelope& envelope) {
  const AgentId agent = envelope.message.target;
  if (account_ == nullptr || account_->bytes() <= account_->room() / 2) return actor_of(agent);
  if (!envelope.sentence->stopped()) {
    envelope.sentence->fail(std::make_exception_ptr(MemoryError(
        "the agents' actors are past half of the memory limit (the option max_memory); the option "
        "placement = packed needs none")));
  }
  return actor_of(network::manager);
}

AgentActor& AgentPool::Directory::actor_of(AgentId agent) {
  AgentActor* known = actors_[agent].load(std::memory_order_acquire);
  if (known != nullptr) return *known;
  auto spawned = caf::actor_cast<caf::strong_actor_ptr>(
      runtime_.system()->spawn<AgentActor, caf::hidden + caf::lazy_init>(this, agent));
  auto* const actor = static_cast<AgentActor*>(spawned->get());
  if (!actors_[agent].compare_exchange_strong(known, actor)) return *known;
  runtime_.count_actor();
  constexpr std::size_t inbox_bytes = 512;
  if (account_) account_->add(sizeof(caf::actor_storage<AgentActor>) + inbox_bytes);
  spawned.release();
  return *actor;
}

AgentPool::AgentPool(ActorRuntime& runtime, const network::Wiring& wiring,
                     const std::shared_ptr<MemoryAccount>& memory)
    : directory_(std::make_unique<Directory>(runtime, wiring, memory)) {}

AgentPool::~AgentPool() = default;

std::unique_ptr<network::Transport> AgentPool::make_transport(Waker wake) {
  return std::make_unique<ActorTransport>(*directory_, std::move(wake));
}

}  // namespace troupe::detail
