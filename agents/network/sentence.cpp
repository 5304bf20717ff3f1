#include "agents/network/sentence.hpp"

namespace troupe::detail::network {

void Sentence::begin(const Context& context, std::span<const Token> tokens) {
  context_ = context;
  carrier_->begin(context);
  tokens_.assign(tokens.begin(), tokens.end());
  for (std::uint32_t offset = 0; offset <= tokens.size(); ++offset) {
    positions_.push_back(offsets_.add(offset));
    send_position(positions_.back(), false);
  }
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    send_word(tokens[i], positions_[i], positions_[i + 1], ahead_of(i + 1), false);
  }
  const Position origin = positions_.front();
  outbox_.send({.target = context.wiring->hub(language().grammar.start()),
                .kind = Kind::subscribe,
                .from = origin,
                .to = origin,
                .ahead = ahead_of(0),
                .subject = raw(manager)});
  carrier_->post(outbox_);
}

void Sentence::end() {
  carrier_->end();
  collector_.clear();
  positions_.clear();
  offsets_.clear();
}

Token Sentence::ahead_of(std::size_t offset) const {
  if (context_.editable || !context_.pruned) return Token::any;
  return offset < tokens_.size() ? tokens_[offset] : Token::nothing;
}

void Sentence::send_word(Token token, Position from, Position to, Token ahead, bool anti) {
  if (!Lookahead::is_word(token)) return;
  const Symbol word = language().lookahead.word_of(token);
  outbox_.send({manager, Kind::word, anti, from, to, ahead, {}, none<Ref>, raw(word)});
}

/// Without predictions to ask for them, empty trees are made at every position.
void Sentence::send_position(Position position, bool anti) {
  if (context_.pruned || context_.wiring->empty_rules().empty()) return;
  outbox_.send({manager, Kind::position, anti, position, position});
}

Progress Sentence::advance() {
  const Progress progress = carrier_->advance();
  if (progress != Progress::done || !view().has_doubts()) return progress;
  outbox_.send({manager, Kind::quiet});
  carrier_->post(outbox_);
  return Progress::busy;
}

void Sentence::collect() {
  collector_.collect(*context_.wiring, *carrier_, offsets_, language().grammar.start(),
                     view().roots(positions_.back()));
}

void Sentence::probe() {
  const ManagerView known = view();
  std::uint32_t viable = 0;
  while (viable < tokens_.size() && Lookahead::is_word(tokens_[viable]) &&
         known.expects(language().lookahead.word_of(tokens_[viable]), positions_[viable])) {
    ++viable;
  }
  probed_ = positions_.front();
  if (viable == 0) return;
  probed_ = offsets_.add(viable);
  send_word(tokens_[viable - 1], positions_[viable - 1], probed_, Token::any, false);
  carrier_->post(outbox_);
}

Prospect Sentence::prospect() const {
  return {offsets_[probed_], language().lookahead.first_words(view().wants(probed_))};
}

}  // namespace troupe::detail::network
