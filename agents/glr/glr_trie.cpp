#include "agents/glr/glr_trie.hpp"

#include "agents/glr/level_builder.hpp"
#include "base/containers/hash_map.hpp"

namespace troupe::detail::glr {
namespace {

/// A forest whose spans are offsets, of one whose spans name positions. Its nodes are deferred.
class NumberedForest final : public Forest::PackedNodeSource {
 public:
  NumberedForest(const Forest& named, OffsetOf offset_of)
      : named_(named), offset_of_(std::move(offset_of)) {
    forest.source = this;
  }

  /// After a join, two nodes may have one symbol and span, and the same derivations.
  NodeId enter(NodeId original) {
    if (original == none<NodeId>) return original;
    const Forest::Node& node = named_.node(original);
    const WideKey key{pair_key(node.symbol, node.is_intermediate() ? raw(original) : node.from),
                      node.to};
    const auto [entry, fresh] = known_.try_emplace(key, id_at<NodeId>(originals_.size()));
    if (!fresh) return entry->second;
    originals_.add(original);
    const std::uint32_t from = offset_of_(id_at<Position>(node.from));
    const std::uint32_t to = offset_of_(id_at<Position>(node.to));
    return node.is_word() ? forest.add_node(node.symbol, from, to)
                          : forest.add_deferred_node(node.symbol, from, to, {});
  }

  std::span<const Forest::PackedNode> packed_nodes(NodeId id) override {
    found_.clear();
    for (const auto& [rule, parts] : named_.packed_nodes(originals_[id]))
      found_.push_back({rule, {enter(parts[0]), enter(parts[1])}});
    forest.sort_packed_nodes(found_);
    return found_;
  }
  bool omits_cycle(NodeId /*id*/) const override { return false; }

  Forest forest;

 private:
  const Forest& named_;
  OffsetOf offset_of_;
  boost::unordered_flat_map<WideKey, NodeId> known_;
  Table<NodeId, NodeId> originals_;
  std::vector<Forest::PackedNode> found_;
};

class GlrTrie final : public TrieParser {
 public:
  explicit GlrTrie(const lr::Automaton& automaton)
      : automaton_(automaton), shared_(automaton.language()) {
    shared_.begin(automaton.states(), nullptr);
    builder_.begin_level(Token::any);
    builder_.add_bottom(shared_.items().start());
    builder_.finish_level();
  }

  Position add_word(Position from, Token token) override {
    undoable_.push_back({shared_.mark()});
    const std::uint32_t level = builder_.begin_level(Token::any);
    builder_.shift(token, raw(from));
    builder_.finish_level();
    ++used_levels_;
    return id_at<Position>(level);
  }

  void join(Position from, Position to, Token token) override {
    Forest& forest = shared_.forest;
    const std::size_t first_node = forest.node_count();
    const Position level = add_word(from, token);
    --used_levels_;
    undoable_.clear();
    const std::vector<StackEntry> fresh = sorted_entries(level);
    const std::vector<StackEntry> old = sorted_entries(to);
    for (const NodeId id : IdRange<NodeId>(first_node, forest.node_count())) {
      const auto renamed = [&](std::uint32_t at) { return at == raw(level) ? raw(to) : at; };
      forest.set_span(id, renamed(forest.node(id).from), renamed(forest.node(id).to));
    }
    for (std::size_t i = 0; i < old.size(); ++i)
      forest.share_packed_nodes(id_at<NodeId>(old[i].item), id_at<NodeId>(fresh.at(i).item));
  }

  void remove_word(Position /*from*/, Position /*to*/, Token /*token*/) override {}

  /// Levels are freed from the newest back.
  void release(Position position) override {
    --used_levels_;
    const std::size_t age = shared_.stack.levels() - raw(position);
    if (age <= undoable_.size()) undoable_[undoable_.size() - age].released = true;
    for (; !undoable_.empty() && undoable_.back().released; undoable_.pop_back())
      shared_.restore(undoable_.back().before);
  }

  Progress advance() override { return Progress::done; }

  bool is_viable(Position at) override { return shared_.stack.vertices(raw(at)).size() > 0; }
  ViablePrefix continuations(Position at) override { return shared_.continuations(raw(at)); }

  void add_entries(Position at, std::vector<StackEntry>& entries) override {
    const GraphStack& stack = shared_.stack;
    for (const VertexId id : stack.vertices(raw(at))) {
      for (LinkId link = stack[id].links; link != none<LinkId>; link = stack[link].next) {
        const NodeId node = stack[link].node;
        if (const auto from = id_at<Position>(shared_.forest.node(node).from); from != at) {
          entries.push_back({reinterpret_cast<std::uintptr_t>(stack[id].state), from,
                             stack[id].symbol, raw(node)});
        }
      }
    }
  }

  std::string count(Position at, const StackEntry* entry) override {
    shared_.forest.roots.clear();
    if (entry == nullptr) {
      shared_.find_roots(raw(at));
    } else {
      shared_.forest.roots.push_back(id_at<NodeId>(entry->item));
    }
    return counter_.count(shared_.forest, shared_.forest.take_unchanged());
  }
  void forget_counts() override { counter_ = TreeCounter(TreeCounter::Use::again); }

  Forest& forest(Position end, OffsetOf offset_of) override {
    shown_ = std::make_unique<NumberedForest>(shared_.forest, std::move(offset_of));
    shared_.forest.roots.clear();
    shared_.find_roots(raw(end));
    for (const NodeId root : shared_.forest.roots)
      shown_->forest.roots.push_back(shown_->enter(root));
    return shown_->forest;
  }
  NodeId node_of(Position /*at*/, const StackEntry& entry) override {
    return shown_->enter(id_at<NodeId>(entry.item));
  }
  void drop_forest() override { shown_.reset(); }

  /// A sentence that is edited for hours must not keep tables that others have given up either.
  bool is_wasteful() const override {
    constexpr std::size_t always_kept = 1024;
    return shared_.stack.levels() > 2 * used_levels_ + always_kept ||
           automaton_.states() != shared_.states;
  }
  MessageCounts take_message_counts() override { return shared_.actions.take(); }

 private:
  struct Level {
    SharedState::Mark before;
    bool released = false;
  };

  std::vector<StackEntry> sorted_entries(Position at) {
    std::vector<StackEntry> entries;
    add_entries(at, entries);
    std::ranges::sort(entries, {}, &StackEntry::place);
    return entries;
  }

  const lr::Automaton& automaton_;
  SharedState shared_;
  LevelBuilder builder_{shared_, nullptr};
  std::vector<Level> undoable_;  // the newest levels, back to the last join
  std::size_t used_levels_ = 1;
  TreeCounter counter_{TreeCounter::Use::again};
  std::unique_ptr<NumberedForest> shown_;
};

}  // namespace

std::unique_ptr<TrieParser> make_trie_parser(const lr::Automaton& automaton) {
  return std::make_unique<GlrTrie>(automaton);
}

}  // namespace troupe::detail::glr
