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

struct Letter {
  Tag* tag;
  Message message;
};

class AgentActor;

/// Finds each agent's actor.
class Cast::Directory {
 public:
  Directory(Runtime& runtime, const network::Wiring& wiring)
      : runtime_(runtime), wiring_(wiring), actors_(wiring.working()) {
    const auto last_one = std::make_shared<std::promise<void>>();
    drained_ = last_one->get_future();
    keepsake_ = {this, [last_one](void* /*directory*/) { last_one->set_value(); }};
  }

  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  ~Directory();

  const network::Wiring& wiring() const { return wiring_; }
  /// Enough that two threads seldom want the same one.
  std::size_t shelves() const {
    return std::bit_ceil(std::min<std::size_t>(2 * runtime_.threads(), 16));
  }
  /// The directory stays for as long as anybody holds this.
  const std::shared_ptr<void>& keepsake() const { return keepsake_; }

  /// Sends `letters`, whose tags have counted them, and empties the list.
  void send(std::vector<Letter>& letters, caf::execution_unit* worker);

 private:
  AgentActor& actor_of(AgentId agent);

  Runtime& runtime_;
  const network::Wiring& wiring_;
  Table<AgentId, std::atomic<AgentActor*>> actors_;  // each with a reference
  std::shared_ptr<void> keepsake_;
  std::future<void> drained_;
};

/// What the actor that is running has to send. It is empty between turns, so all actors of a thread
/// share one.
struct SendBuffer {
  struct Account {
    Tag* tag;
    std::int64_t change;
    std::int64_t anti_change;
    Traffic handled;
  };

  std::vector<Account> accounts;
  std::vector<Letter> letters;
  network::Outbox outbox;
  network::Buffer<Message> own;  // from the agent to itself
  std::vector<Letter> flushes;   // the same, for the end of the turn
  network::Buffer<Letter> taken;
};

class AgentActor final : public caf::event_based_actor {
 public:
  AgentActor(caf::actor_config& config, Cast::Directory* directory, AgentId id)
      : caf::event_based_actor(config),
        directory_(directory),
        id_(id),
        remembers_(network::remembers(directory->wiring(), id)) {}

  /// An actor lives while it has a behaviour. CAF reads it at each turn, so all share one.
  caf::behavior make_behavior() override {
    static const caf::behavior shared{[](caf::ok_atom /*call*/) {}};
    return shared;
  }

  /// For any thread. The letter may be the last of its tag, and be handled at once.
  void post(const Letter& letter, bool yields, caf::execution_unit* worker) {
    std::unique_lock guard(lock_);
    (yields ? later_ : inbox_).push_back(letter);
    if (std::exchange(called_, true)) return;
    const caf::strong_actor_ptr self(ctrl());
    guard.unlock();
    call(worker);
  }

  /// Only calls come here, so CAF need not match each message's type against the behaviour.
  caf::invoke_message_result consume(caf::mailbox_element& /*call*/) override {
    SendBuffer& mine = send_buffer();
    if (take_letters(mine.taken)) call(context());
    for (const Letter& letter : mine.taken) {
      if (!letter.tag->keeps_back(letter.message)) handle(letter);
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the list may grow meanwhile
    for (std::size_t next = 0; next < mine.flushes.size(); ++next)
      handle(Letter(mine.flushes[next]));
    mine.flushes.clear();
    return caf::invoke_message_result::consumed;
  }

  /// What a turn's messages cause is sent at its end. Meanwhile the actor may already be at its
  /// next turn on another thread, which is safe, since the order of messages does not matter.
  resume_result resume(caf::execution_unit* worker, std::size_t /*most*/) override {
    const resume_result result = caf::event_based_actor::resume(worker, 2);
    SendBuffer& mine = send_buffer();
    if (mine.accounts.empty()) return result;
    // Once the last letter is out, the tags may end and the directory with them.
    for (const SendBuffer::Account& account : mine.accounts) {
      for (const Message& message : account.tag->count_antis(account.anti_change)) {
        mine.letters.push_back({account.tag, message});
      }
      account.tag->settle(account.change, account.handled);
    }
    mine.accounts.clear();
    if (!mine.letters.empty()) directory_->send(mine.letters, worker);
    return result;
  }

 private:
  static SendBuffer& send_buffer() {
    thread_local SendBuffer buffer;
    return buffer;
  }

  void call(caf::execution_unit* worker) {
    enqueue(caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, caf::ok_atom::value),
            worker);
  }

  /// Takes what a turn is to handle. Returns whether more is left, for which it must call itself.
  bool take_letters(network::Buffer<Letter>& taken) {
    // The size of a turn decides how long other actors wait.
    constexpr std::uint32_t most_yielding = 4096;
    constexpr std::uint32_t kept_room = 256;
    taken.clear();
    const std::lock_guard guard(lock_);
    taken.append(inbox_);
    inbox_.clear();
    if (inbox_.capacity() > kept_room) inbox_ = {};
    const std::uint32_t yielding = std::min(later_.size() - next_later_, most_yielding);
    taken.append({later_.begin() + next_later_, yielding});
    next_later_ += yielding;
    if (2 * next_later_ > later_.size()) {
      network::Buffer<Letter> rest;
      rest.append({later_.begin() + std::exchange(next_later_, 0), later_.end()});
      later_.swap(rest);
    }
    return called_ = !later_.empty();
  }

  void handle(const Letter& letter) {
    SendBuffer& mine = send_buffer();
    Tag& tag = *letter.tag;
    if (mine.accounts.empty() || mine.accounts.back().tag != &tag) {
      mine.accounts.push_back({&tag, 0, 0, {}});
    }
    SendBuffer::Account& account = mine.accounts.back();
    --account.change;
    if (letter.message.anti) --account.anti_change;
    if (tag.stopped()) return;
    try {
      Tag::Shelf& shelf = tag.shelf_of(id_);
      std::unique_lock guard(shelf.lock, std::defer_lock);
      if (remembers_) guard.lock();
      run(letter.message, shelf.memory, account, mine);
    } catch (...) {
      mine.outbox.clear();
      mine.own.clear();
      tag.fail();
    }
  }

  /// Handles `first`, and what the agent then sends to itself.
  void run(const Message& first, network::Memory& memory, SendBuffer::Account& account,
           SendBuffer& mine) const {
    network::Scene scene(account.tag->context(), memory, mine.outbox);
    for (mine.own.push_back(first); !mine.own.empty();) {
      const Message message = mine.own.pop_back();
      ++(message.anti ? account.handled.anti_messages : account.handled.messages);
      network::receive(scene, message);
      mine.outbox.drain([&](const Message& sent) {
        if (sent.kind == network::Kind::flush) {
          mine.flushes.push_back({account.tag, sent});
          ++account.change;
        } else if (sent.target == id_) {
          mine.own.push_back(sent);
        } else if (!scene.context.border || !scene.context.border->takes(sent)) {
          mine.letters.push_back({account.tag, sent});
          ++account.change;
          if (sent.anti) ++account.anti_change;
        }
      });
    }
  }

  Cast::Directory* directory_;
  AgentId id_;
  bool remembers_;
  SpinLock lock_;  // for the rest
  bool called_ = false;
  std::uint32_t next_later_ = 0;
  network::Buffer<Letter> inbox_;
  network::Buffer<Letter> later_;
};

namespace {

class ActorCarrier final : public network::Carrier {
 public:
  ActorCarrier(Cast::Directory& directory, Waker wake)
      : directory_(directory), wake_(std::move(wake)) {}

  void begin(const network::Context& context) override {
    tag_.reset(new Tag(context, wake_, directory_.shelves(), directory_.keepsake()));
  }

  void end() override { tag_.reset(); }

  void post(network::Outbox& outbox) override {
    if (outbox.empty()) return;
    tag_->count_antis(outbox.trays[network::Outbox::antis].size());
    std::vector<Letter> letters;
    outbox.drain([&](const Message& message) { letters.push_back({tag_.get(), message}); });
    tag_->depart(std::ssize(letters));
    directory_.send(letters, nullptr);
  }

  Progress advance() override {
    if (!tag_->quiet()) return Progress::waiting;
    tag_->throw_if_failed();
    return Progress::done;
  }

  network::Memory& memory(AgentId agent) override { return tag_->shelf_of(agent).memory; }
  std::vector<const network::Memory*> all_items() override { return tag_->memories(); }
  Traffic take_traffic() override { return tag_ ? tag_->take_traffic() : Traffic{}; }

 private:
  struct Abandon {
    void operator()(Tag* tag) const { tag->abandon(); }
  };

  Cast::Directory& directory_;
  Waker wake_;
  std::unique_ptr<Tag, Abandon> tag_;
};

}  // namespace

Cast::Directory::~Directory() {
  keepsake_.reset();
  drained_.wait();
  for (const auto& actor : actors_) {
    if (actor != nullptr) intrusive_ptr_release(actor.load()->ctrl());
  }
}

void Cast::Directory::send(std::vector<Letter>& letters, caf::execution_unit* worker) {
  const Tag* tag = nullptr;
  bool crowded = false;
  for (const Letter& letter : letters) {
    if (std::exchange(tag, letter.tag) != letter.tag) crowded = tag->crowded();
    actor_of(letter.message.target).post(letter, crowded && !letter.message.anti, worker);
  }
  letters.clear();
}

AgentActor& Cast::Directory::actor_of(AgentId agent) {
  AgentActor* known = actors_[agent].load(std::memory_order_acquire);
  if (known != nullptr) return *known;
  auto spawned = caf::actor_cast<caf::strong_actor_ptr>(
      runtime_.system()->spawn<AgentActor, caf::hidden + caf::lazy_init>(this, agent));
  auto* const actor = static_cast<AgentActor*>(spawned->get());
  if (!actors_[agent].compare_exchange_strong(known, actor)) return *known;
  runtime_.count_actor();
  spawned.release();
  return *actor;
}

Cast::Cast(Runtime& runtime, const network::Wiring& wiring)
    : directory_(std::make_unique<Directory>(runtime, wiring)) {}

Cast::~Cast() = default;

std::unique_ptr<network::Carrier> Cast::make_carrier(Waker wake) {
  return std::make_unique<ActorCarrier>(*directory_, std::move(wake));
}

}  // namespace troupe::detail
