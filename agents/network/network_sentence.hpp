// Drives one sentence through the network: it sends the words and edits to the manager, and reads
// the results. The sentence's tag is the identifier that keeps its messages apart from those of
// other sentences. A tag is quiet when none of its messages is under way.

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "agents/network/forest_builder.hpp"
#include "agents/network/manager.hpp"
#include "agents/network/memory_reader.hpp"
#include "agents/network/transport.hpp"
#include "grammar/lattices/word_graph.hpp"

namespace troupe::detail::network {

class NetworkSentence {
 public:
  explicit NetworkSentence(std::unique_ptr<Transport> transport)
      : transport_(std::move(transport)) {}

  /// Takes a new tag, and sends it `tokens`.
  void begin(const SentenceContext& context, std::span<const Token> tokens);
  /// The same for a graph, whose states are the positions. It has no edits and no viable prefix.
  void begin(const SentenceContext& context, const WordGraph& graph);
  void end();

  /// Edits, for an editable tag. Each takes words back by anti-messages, and sends others.
  void insert(std::size_t at, Token token);
  void replace(std::size_t at, Token token);
  void remove(std::size_t at);

  std::span<const Token> tokens() const { return tokens_; }
  const SentenceContext& context() const { return context_; }
  Position last_position() const { return positions_.back(); }
  /// None for a position that an edit has removed.
  std::uint32_t offset(Position position) const { return offsets_[position]; }

  /// `done` once the tag is quiet. The members below are only for a quiet tag.
  Progress advance();

  /// The trees of the start symbol over all words.
  std::vector<ItemName> roots() const;
  /// Brings the items here from other machines, when it says `done`. The members below need that.
  Progress gather() { return transport_->gather(); }
  std::vector<const AgentMemory*> items() { return transport_->all_items(); }
  /// For a tag with single starts: makes those trees the forest's roots. Returns whether no node is
  /// deferred, as `ForestBuilder::expand` does.
  bool collect(std::span<const ItemName> trees, std::size_t spare = SIZE_MAX);
  const ForestBuilder& builder() const { return builder_; }
  Forest& forest() { return builder_.forest(); }

  /// Prepares `viable_prefix` for a pruned sentence whose lookahead has held trees back. The last
  /// viable word is sent once more, to a position of its own after which anything may come.
  void probe();
  ViablePrefix viable_prefix() const;

  MessageCounts take_message_counts();
  Transport& transport() { return *transport_; }

 private:
  const Language& language() const { return context_.wiring->language(); }
  ManagerView view() const { return ManagerView(transport_->memory(manager)); }
  void open_positions(const SentenceContext& context, std::size_t count);
  void ask_for_roots(Position origin, Token ahead);
  Token ahead_of(std::size_t offset) const;
  void insert_position(std::size_t at, Token token);
  void remove_position(std::size_t at);
  void send_word(Token token, Position from, Position to, Token ahead, bool anti);
  void send_word(std::size_t at, bool anti);
  void send_position(Position position, bool anti);
  void feed_words();
  void finish_edit(std::size_t at, bool moved);

  std::unique_ptr<Transport> transport_;
  SentenceContext context_;
  Outbox outbox_;
  std::vector<Token> tokens_;
  std::vector<Position> positions_;    // one more than tokens
  std::vector<std::uint32_t> finals_;  // of a graph
  Offsets offsets_;
  MemoryReader reader_{context_, *transport_,
                       [this](Position at) { return positions_[offsets_[at] - 1]; }};
  ForestBuilder builder_;
  Position origin_{};
  // In blocks, words are sent a few at a time.
  std::size_t fed_ = 0;
  std::size_t batch_ = 0;
  MessageCounts message_counts_;
  Position probed_{};
  std::size_t gaps_ = 0;
  // A removed position is used again only after its messages have drained.
  std::vector<Position> retired_;
  std::vector<Position> spare_;
};

}  // namespace troupe::detail::network
