#include "agents/network/network_sentence.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail::network {

void NetworkSentence::begin(const SentenceContext& context, std::span<const Token> tokens) {
  open_positions(context, tokens.size() + 1);
  tokens_.assign(tokens.begin(), tokens.end());
  fed_ = batch_ = 0;
  feed_words();
  gaps_ = static_cast<std::size_t>(std::ranges::count(tokens, Token::any));
  ask_for_roots(positions_.front(), ahead_of(0));
}

// The masks of a column fill before they are passed on only if later words wait until it is quiet.
// That wait would take most of the time in a sparse sentence, so there more words go at once.
void NetworkSentence::feed_words() {
  constexpr std::size_t sparse_messages = 64;  // for each word
  constexpr std::size_t largest_batch = 64;
  if (context_.block > 1) {
    const MessageCounts last = transport_->take_message_counts();
    message_counts_ += last;
    batch_ = last.messages < sparse_messages * batch_ ? std::min(2 * batch_, largest_batch) : 1;
  } else {
    batch_ = tokens_.size();
  }
  for (const std::size_t end = std::min(fed_ + batch_, tokens_.size()); fed_ < end; ++fed_)
    send_word(fed_, false);
}

void NetworkSentence::begin(const SentenceContext& context, const WordGraph& graph) {
  open_positions(context, graph.states);
  finals_ = graph.finals;
  const std::vector<Token> aheads =
      context.pruned ? graph.lookaheads() : std::vector(graph.states, Token::any);
  for (std::size_t sent = 0; const WordGraph::Arc& arc : graph.arcs) {
    poll_budget();
    if (++sent % 4096 == 0) transport_->post(outbox_);
    for (const Symbol word : arc.word == none<Symbol>
                                 ? language().grammar.words()
                                 : IdRange<Symbol>(raw(arc.word), raw(arc.word) + 1)) {
      const ValueId value = word_value(context.checker.get(), arc.token, word);
      outbox_.send({manager, Kind::word, false, positions_[arc.from], positions_[arc.to],
                    aheads[arc.to], value, 0, raw(word)});
    }
  }
  ask_for_roots(positions_[graph.start], aheads[graph.start]);
}

void NetworkSentence::open_positions(const SentenceContext& context, std::size_t count) {
  context_ = context;
  if (context.editable || context.on_graph || context.each_tree || context.checker ||
      context.report || !transport_->takes_blocks())
    context_.block = 1;
  transport_->begin(context_);
  builder_.begin({context.wiring, &reader_, [this](Position at) { return offsets_[at]; }, 0,
                  !context.pruned && !context.timed});
  forest().values = context.checker ? context.checker->values() : nullptr;
  for (std::uint32_t offset = 0; offset < count; ++offset) {
    positions_.push_back(offsets_.add(offset));
    send_position(positions_.back(), false);
  }
}

void NetworkSentence::ask_for_roots(Position origin, Token ahead) {
  origin_ = origin;
  outbox_.send(root_subscription(*context_.wiring, origin, ahead));
  transport_->post(outbox_);
}

void NetworkSentence::end() {
  transport_->end();
  builder_.clear();
  context_ = {};
  forest().values.reset();
  positions_.clear();
  finals_.clear();
  offsets_.clear();
  retired_.clear();
  spare_.clear();
}

// With semantic checks, a position's name is its offset, so the later words are replaced one by
// one.
void NetworkSentence::insert(std::size_t at, Token token) {
  if (context_.checker && at < tokens_.size()) {
    insert_position(tokens_.size(), tokens_.back());
    for (std::size_t i = tokens_.size() - 2; i > at; --i) replace(i, tokens_[i - 1]);
    replace(at, token);
  } else {
    insert_position(at, token);
  }
}

void NetworkSentence::remove(std::size_t at) {
  for (; context_.checker && at + 1 < tokens_.size(); ++at) replace(at, tokens_[at + 1]);
  remove_position(at);
}

// The word at `at` moves to a fresh position, and all positions after it keep their names.
void NetworkSentence::insert_position(std::size_t at, Token token) {
  if (spare_.empty()) spare_.push_back(offsets_.add(0));
  const Position fresh = spare_.back();
  spare_.pop_back();
  const bool displaces = at < tokens_.size();
  if (displaces) send_word(at, true);
  tokens_.insert(tokens_.begin() + static_cast<std::ptrdiff_t>(at), token);
  positions_.insert(positions_.begin() + static_cast<std::ptrdiff_t>(at + 1), fresh);
  if (token == Token::any) ++gaps_;
  send_position(fresh, false);
  send_word(at, false);
  if (displaces) send_word(at + 1, false);
  finish_edit(at, true);
}

void NetworkSentence::replace(std::size_t at, Token token) {
  if (tokens_[at] == token) return;
  send_word(at, true);
  if (std::exchange(tokens_[at], token) == Token::any) --gaps_;
  if (token == Token::any) ++gaps_;
  send_word(at, false);
  finish_edit(at, false);
}

void NetworkSentence::remove_position(std::size_t at) {
  const Position gone = positions_[at + 1];
  const bool displaces = at + 1 < tokens_.size();
  send_word(at, true);
  if (displaces) send_word(at + 1, true);
  send_position(gone, true);
  if (tokens_[at] == Token::any) --gaps_;
  tokens_.erase(tokens_.begin() + static_cast<std::ptrdiff_t>(at));
  positions_.erase(positions_.begin() + static_cast<std::ptrdiff_t>(at + 1));
  if (context_.checker) {
    spare_.push_back(gone);
  } else {
    offsets_[gone] = none<std::uint32_t>;
    retired_.push_back(gone);
  }
  if (displaces) send_word(at, false);
  finish_edit(at, true);
}

void NetworkSentence::finish_edit(std::size_t at, bool moved) {
  for (std::size_t i = at + 1; moved && i < positions_.size(); ++i) {
    offsets_[positions_[i]] = static_cast<std::uint32_t>(i);
  }
  builder_.forget_from(at);
  transport_->post(outbox_);
}

Token NetworkSentence::ahead_of(std::size_t offset) const {
  if (context_.editable || !context_.pruned) return Token::any;
  return offset < tokens_.size() ? tokens_[offset] : Token::nothing;
}

void NetworkSentence::send_word(Token token, Position from, Position to, Token ahead, bool anti) {
  // The manager of an edited sentence looks ahead by itself, and so needs the token.
  const std::uint32_t note = context_.editable && context_.pruned ? raw(token) : 0;
  for (const Symbol word : language().lexicon.words_of(token)) {
    const ValueId value = word_value(context_.checker.get(), token, word);
    outbox_.send({manager, Kind::word, anti, from, to, ahead, value, note, raw(word)});
  }
}

void NetworkSentence::send_word(std::size_t at, bool anti) {
  send_word(tokens_[at], positions_[at], positions_[at + 1], ahead_of(at + 1), anti);
}

/// Without predictions to ask for them, empty trees are made at every position.
void NetworkSentence::send_position(Position position, bool anti) {
  if (context_.pruned || context_.wiring->empty_rules().empty()) return;
  outbox_.send({manager, Kind::position, anti, position, position});
}

Progress NetworkSentence::advance() {
  const Progress progress = transport_->advance();
  if (progress != Progress::done) return progress;
  if (context_.block > 1 && fed_ < tokens_.size()) {
    feed_words();
    transport_->post(outbox_);
    return Progress::busy;
  }
  if (!view().has_suspended()) {
    spare_.insert(spare_.end(), retired_.begin(), retired_.end());
    retired_.clear();
    return Progress::done;
  }
  outbox_.send({manager, Kind::quiet});
  transport_->post(outbox_);
  return Progress::busy;
}

std::vector<ItemName> NetworkSentence::roots() const {
  std::vector<ItemName> names;
  const auto add = [&](Position end) {
    for (const ValueId value : view().roots(end)) {
      if (context_.may_be_root(value))
        names.push_back({owner_of(language().grammar.start()), origin_, end, value});
    }
  };
  if (!context_.on_graph) add(last_position());
  for (const std::uint32_t state : finals_) add(positions_[state]);
  return names;
}

bool NetworkSentence::collect(std::span<const ItemName> trees, std::size_t spare) {
  std::vector<DerivationPart> parts;
  for (const ItemName& tree : trees) parts.push_back({tree});
  builder_.set_roots(parts);
  return builder_.expand(spare);
}

MessageCounts NetworkSentence::take_message_counts() {
  MessageCounts message_counts = std::exchange(message_counts_, {});
  message_counts += transport_->take_message_counts();
  if (context_.checker) message_counts.rejected = context_.checker->take_rejected();
  return message_counts;
}

void NetworkSentence::probe() {
  const ManagerView known = view();
  std::uint32_t viable = 0;
  const auto expected = [&](Symbol word) {
    return known.expects(word, positions_[viable], context_.block);
  };
  while (viable < tokens_.size() &&
         std::ranges::any_of(language().lexicon.words_of(tokens_[viable]), expected)) {
    ++viable;
  }
  probed_ = positions_.front();
  if (viable == 0) return;
  probed_ = offsets_.add(viable);
  send_word(tokens_[viable - 1], positions_[viable - 1], probed_, Token::any, false);
  transport_->post(outbox_);
}

ViablePrefix NetworkSentence::viable_prefix() const {
  const ManagerView known = view();
  Position last = probed_;
  if (context_.editable) {
    // Nothing is held back, so the words before a position are viable if any rule has reached it.
    const auto reached = [&](Position at) { return known.has_reached(at); };
    const auto gap = gaps_ == 0 ? tokens_.end() : std::ranges::find(tokens_, Token::any);
    const auto ends =
        std::span(positions_).subspan(1, static_cast<std::size_t>(gap - tokens_.begin()));
    const auto beyond = ends.empty() || reached(ends.back())
                            ? ends.end()
                            : std::ranges::partition_point(ends, reached);
    last = positions_[static_cast<std::size_t>(beyond - ends.begin())];
  }
  ViablePrefix prefix = known.continuations(language(), last, last == positions_.front());
  prefix.length = offsets_[last];
  return prefix;
}

}  // namespace troupe::detail::network
