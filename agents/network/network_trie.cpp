#include "agents/network/network_trie.hpp"

#include "agents/network/forest_builder.hpp"
#include "agents/network/manager.hpp"
#include "agents/network/memory_reader.hpp"
#include "base/containers/sorted.hpp"

namespace troupe::detail::network {
namespace {

class NetworkTrie final : public TrieParser {
 public:
  NetworkTrie(const Wiring& wiring, std::unique_ptr<Transport> transport)
      : wiring_(wiring),
        context_{.wiring = &wiring, .editable = true, .block = 1},
        transport_(std::move(transport)) {
    transport_->begin(context_);
    counted_.begin({&wiring, &reader_});
    outbox_.send(root_subscription(wiring, origin, Token::any));
  }
  NetworkTrie(const NetworkTrie&) = delete;
  NetworkTrie& operator=(const NetworkTrie&) = delete;
  ~NetworkTrie() override { transport_->end(); }

  Position add_word(Position from, Token token) override {
    if (spare_.empty()) spare_.push_back(before_.add({}));
    const Position to = spare_.back();
    spare_.pop_back();
    before_[to] = from;
    send_word(from, to, token, false);
    return to;
  }

  void join(Position from, Position to, Token token) override {
    before_[to] = from;
    counted_.forget_at(to);
    send_word(from, to, token, false);
  }

  void remove_word(Position from, Position to, Token token) override {
    send_word(from, to, token, true);
  }

  void release(Position position) override {
    counted_.forget_at(position);
    retired_.push_back(position);
  }

  Progress advance() override {
    if (!outbox_.empty()) {
      transport_->post(outbox_);
      outbox_ = {};
      quiet_ = false;
    }
    if (quiet_) return Progress::done;
    if (const Progress progress = transport_->advance(); progress != Progress::done)
      return progress;
    if (view().has_suspended()) {
      outbox_.send({manager, Kind::quiet});
      return Progress::busy;
    }
    quiet_ = true;
    spare_.insert(spare_.end(), retired_.begin(), retired_.end());
    retired_.clear();
    return Progress::done;
  }

  bool is_viable(Position at) override { return view().has_reached(at); }
  ViablePrefix continuations(Position at) override {
    return view().continuations(wiring_.language(), at, at == origin);
  }

  /// Each left part that has words wants its next symbol, and its agent has subscribed to that.
  void add_entries(Position at, std::vector<StackEntry>& entries) override {
    std::vector<Symbol> wanted = view().wants(at);
    sort_unique(wanted);
    for (const Symbol symbol : wanted) {
      each_waiting(
          wiring_.hub(symbol), owner_of(symbol), at, [&](const StoredMessage& subscription) {
            const auto id = id_at<AgentId>(subscription.name);
            if (wiring_[id].role != Role::type3) return;
            const Agent& previous = wiring_[wiring_[id].previous];
            const Symbol sole = previous.role == Role::type2 ? previous.symbol : none<Symbol>;
            each_waiting(id, owner_of(id), at, [&](const StoredMessage& left) {
              if (left.name != raw(at))
                entries.push_back({raw(id), id_at<Position>(left.name), sole, raw(id)});
            });
          });
    }
  }

  std::string count(Position at, const StackEntry* entry) override {
    counted_.set_roots(entry == nullptr ? roots(at) : std::vector{part_of(at, *entry)});
    counted_.expand(ForestBuilder::usual_spare);
    return counter_.count(counted_.forest(), counted_.forest().take_unchanged());
  }
  void forget_counts() override { counted_.clear(); }

  bool joins_any_states() const override { return true; }
  /// What an entry becomes after an empty tree is an entry of its own.
  bool matters(const StackEntry& entry, Token word) const override {
    const Language& language = wiring_.language();
    const Symbol wanted = wiring_[id_at<AgentId>(entry.item)].symbol;
    const LookaheadSet& ahead = language.lookahead.at(word);
    const auto is_next = [&](Symbol first) { return ahead.admits(first); };
    return ahead.admits(wanted) &&
           (word == Token::any || !language.analysis.nullable(wanted) ||
            std::ranges::any_of(language.lookahead.first_words({&wanted, 1}), is_next));
  }
  void forget_counts_over(Position at) override {
    Bits<Position> known(before_.size());
    Bits<Position> later(before_.size());
    known.insert(at);
    later.insert(at);
    std::vector<Position> chain;
    for (Position position : before_.ids()) {
      for (; position != none<Position> && !known.contains(position);
           position = before_[position]) {
        known.insert(position);
        chain.push_back(position);
      }
      for (; !chain.empty(); chain.pop_back()) {
        if (position != none<Position> && later.contains(position)) later.insert(chain.back());
      }
    }
    counted_.forget_entering(later);
  }

  Forest& forest(Position end, OffsetOf offset_of) override {
    shown_ = std::make_unique<ForestBuilder>();
    shown_->begin({&wiring_, &reader_, std::move(offset_of)});
    shown_->set_roots(roots(end));
    shown_->forest().source = shown_.get();
    return shown_->forest();
  }
  NodeId node_of(Position at, const StackEntry& entry) override {
    return shown_->enter(part_of(at, entry));
  }
  void drop_forest() override { shown_.reset(); }

  MessageCounts take_message_counts() override { return transport_->take_message_counts(); }

 private:
  ManagerView view() const { return ManagerView(transport_->memory(manager)); }

  void send_word(Position from, Position to, Token token, bool anti) {
    for (const Symbol word : wiring_.language().lexicon.words_of(token))
      outbox_.send({manager, Kind::word, anti, from, to, Token::any, {}, raw(token), raw(word)});
  }

  template <class Visit>
  void each_waiting(AgentId agent, Owner owner, Position at, Visit visit) const {
    const AgentMemory& memory = transport_->memory(agent);
    if (const CellId id = memory.cells.find({owner, at}); id != none<CellId>)
      memory.for_each(memory.cells[id].waiting, visit);
  }

  DerivationPart part_of(Position at, const StackEntry& entry) const {
    const AgentId previous = wiring_[id_at<AgentId>(entry.item)].previous;
    return {MemoryReader::passed_by(wiring_, previous, entry.from, at, {})};
  }

  std::vector<DerivationPart> roots(Position end) const {
    if (view().roots(end).empty()) return {};
    return {{{owner_of(wiring_.language().grammar.start()), origin, end}}};
  }

  const Wiring& wiring_;
  const SentenceContext context_;
  std::unique_ptr<Transport> transport_;
  Outbox outbox_;
  bool quiet_ = false;
  Table<Position, Position> before_{none<Position>};
  // A released position is used again only after its messages have drained.
  std::vector<Position> retired_;
  std::vector<Position> spare_;
  MemoryReader reader_{context_, *transport_, [this](Position at) { return before_[at]; }, true};
  /// Its nodes may have the derivations of earlier words, which had as many trees.
  ForestBuilder counted_;
  TreeCounter counter_{TreeCounter::Use::again};
  std::unique_ptr<ForestBuilder> shown_;
};

}  // namespace

std::unique_ptr<TrieParser> make_trie_parser(const Wiring& wiring,
                                             std::unique_ptr<Transport> transport) {
  return std::make_unique<NetworkTrie>(wiring, std::move(transport));
}

}  // namespace troupe::detail::network
