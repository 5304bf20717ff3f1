#include "runtime/cast.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <caf/actor_system.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/event_based_actor.hpp>
#include <future>
#include <mutex>

#include "agents/network/agents.hpp"
#include "runtime/tag.hpp"

namespace troupe::detail {

using network::AgentId;
using network::Message;

struct Letter {
  Tag* tag;
  Message message;
};

/// What one actor has for another.
struct Parcel {  // NOLINT(bugprone-exception-escape): letters move without throwing
  boost::container::small_vector<Letter, 2> letters;
};

}  // namespace troupe::detail

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(troupe::detail::Parcel)

namespace troupe::detail {

/// Finds each agent's actor.
class Cast::Directory {
 public:
  Directory(Runtime& runtime, const network::Wiring& wiring)
      : runtime_(runtime), wiring_(wiring), actors_(wiring.size()) {
    const auto last_one = std::make_shared<std::promise<void>>();
    drained_ = last_one->get_future();
    keepsake_ = {this, [last_one](void* /*directory*/) { last_one->set_value(); }};
  }

  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  ~Directory() {
    keepsake_.reset();
    drained_.wait();
    for (const auto& actor : actors_) {
      if (actor != nullptr) intrusive_ptr_release(actor.load());
    }
  }

  const network::Wiring& wiring() const { return wiring_; }
  /// Enough that two threads seldom want the same one.
  std::size_t shelves() const {
    return std::bit_ceil(std::min<std::size_t>(4 * runtime_.threads(), 16));
  }
  /// The directory stays for as long as anybody holds this.
  const std::shared_ptr<void>& keepsake() const { return keepsake_; }

  /// Sends `letters`, whose tags have counted them, and empties the list.
  void send(std::vector<Letter>& letters, caf::execution_unit* worker);

 private:
  caf::actor_control_block* actor_of(AgentId agent);

  Runtime& runtime_;
  const network::Wiring& wiring_;
  Table<AgentId, std::atomic<caf::actor_control_block*>> actors_;
  std::shared_ptr<void> keepsake_;
  std::future<void> drained_;
};

namespace {

/// What the actor that is running has to send. It is empty between turns, so all actors of a thread
/// share one.
struct Desk {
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
    static const caf::behavior shared{[](const Parcel& /*parcel*/) {}};
    return shared;
  }

  /// Only parcels come here, so CAF need not match each message's type against the behaviour.
  caf::invoke_message_result consume(caf::mailbox_element& element) override {
    for (const Letter& letter : element.content().get_as<Parcel>(0).letters) handle(letter);
    return caf::invoke_message_result::consumed;
  }

  /// What a turn's messages cause is sent at its end. Meanwhile the actor may already be at its
  /// next turn on another thread, which is safe, since the order of messages does not matter.
  resume_result resume(caf::execution_unit* worker, std::size_t most) override {
    const resume_result result = caf::event_based_actor::resume(worker, most);
    Desk& mine = desk();
    if (mine.accounts.empty()) return result;
    // Once the last letter is out, the tags may end and the directory with them.
    for (const Desk::Account& account : mine.accounts) {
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
  static Desk& desk() {
    thread_local Desk desk;
    return desk;
  }

  void handle(const Letter& letter) {
    Desk& mine = desk();
    Tag& tag = *letter.tag;
    if (tag.keeps_back(letter.message)) return;
    if (mine.accounts.empty() || mine.accounts.back().tag != &tag) {
      mine.accounts.push_back({&tag, 0, 0, {}});
    }
    Desk::Account& account = mine.accounts.back();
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
  void run(const Message& first, network::Memory& memory, Desk::Account& account,
           Desk& mine) const {
    network::Scene scene(account.tag->context(), memory, mine.outbox);
    for (mine.own.push_back(first); !mine.own.empty();) {
      const Message message = mine.own.pop_back();
      ++(message.anti ? account.handled.anti_messages : account.handled.messages);
      network::receive(scene, message);
      mine.outbox.drain([&](const Message& sent) {
        if (sent.target == id_) {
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
};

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

void Cast::Directory::send(std::vector<Letter>& letters, caf::execution_unit* worker) {
  // Sorts small keys, not letters: the agent, the priority, and the place in the list.
  thread_local std::vector<std::uint64_t> order;
  order.clear();
  const Tag* tag = nullptr;
  bool crowded = false;
  for (const Letter& letter : letters) {
    if (std::exchange(tag, letter.tag) != letter.tag) crowded = tag->crowded();
    const bool yields = crowded && !letter.message.anti;
    const std::uint64_t address = raw(letter.message.target) * 2U + (yields ? 1 : 0);
    order.push_back(address << 32U | order.size());
  }
  std::ranges::sort(order);

  for (auto first = order.begin(); first != order.end();) {
    const auto elsewhere = [&](std::uint64_t key) { return key >> 32U != *first >> 32U; };
    // A turn takes a fixed number of parcels, so their size decides how long others wait.
    constexpr std::ptrdiff_t fullest = 512;
    const auto last =
        std::find_if(first, first + std::min(fullest, order.end() - first), elsewhere);
    const auto priority =
        (*first >> 32U) % 2 == 0 ? caf::message_priority::high : caf::message_priority::normal;
    Parcel parcel;
    parcel.letters.reserve(static_cast<std::size_t>(last - first));
    for (; first != last; ++first) parcel.letters.push_back(letters[*first & 0xFFFFFFFFU]);
    // Held through the call: the letters may be the last of their tags, and be handled at once.
    const caf::strong_actor_ptr actor(actor_of(parcel.letters.front().message.target));
    actor->enqueue(
        caf::make_mailbox_element(nullptr, caf::make_message_id(priority), {}, std::move(parcel)),
        worker);
  }
  letters.clear();
}

caf::actor_control_block* Cast::Directory::actor_of(AgentId agent) {
  caf::actor_control_block* known = actors_[agent].load(std::memory_order_acquire);
  if (known != nullptr) return known;
  auto spawned = caf::actor_cast<caf::strong_actor_ptr>(
      runtime_.system()->spawn<AgentActor, caf::hidden + caf::lazy_init>(this, agent));
  if (!actors_[agent].compare_exchange_strong(known, spawned.get())) return known;
  runtime_.count_actor();
  return spawned.release();
}

Cast::Cast(Runtime& runtime, const network::Wiring& wiring)
    : directory_(std::make_unique<Directory>(runtime, wiring)) {}

Cast::~Cast() = default;

std::unique_ptr<network::Carrier> Cast::make_carrier(Waker wake) {
  return std::make_unique<ActorCarrier>(*directory_, std::move(wake));
}

}  // namespace troupe::detail
