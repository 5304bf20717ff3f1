#include "agents/network/manager.hpp"

#include <algorithm>
#include <boost/iterator/function_output_iterator.hpp>
#include <tuple>

namespace troupe::detail::network {

Manager::Manager(AgentContext& context)
    : context_(context), memory_(context.memory), grammar_(context.wiring.language().grammar) {}

void Manager::receive(const Message& message) {
  switch (message.kind) {
    case Kind::word: receive_word(message); break;
    case Kind::want: receive_want(message); break;
    case Kind::tree: {
      const CellId id = context_.store_or_cancel(message, {Owner::roots, message.to}, &Cell::trees,
                                                 {raw(message.value)});
      if (id != none<CellId>) memory_.drop_if_empty(id);
      break;
    }
    case Kind::position:
      for (const RuleId rule : context_.wiring.empty_rules()) {
        context_.tell(context_.wiring.builder(rule), Kind::built, message.anti, message.from,
                      message.ahead, raw(rule));
      }
      break;
    case Kind::suspended:
      memory_.add_revival(
          {.target = id_at<AgentId>(message.subject), .kind = Kind::revive, .note = message.note});
      break;
    case Kind::quiet:
      for (const Message& revival : memory_.take_revivals()) context_.out.send(revival);
      break;
    default: break;
  }
}

void Manager::receive_word(const Message& message) {
  const auto word = id_at<Symbol>(message.subject);
  if (Hub(context_, manager, word).derive(message) == DerivationEffect::absorbed) return;
  if (!context_.sentence.editable || !context_.sentence.pruned) return;

  // A new word may come before the old one goes, so they form a list. While it has different words,
  // the predictions are for any word.
  const Place old = place(message.from, Token::any);
  const CellId id = memory_.open({Owner::words, message.from});
  const StoredMessage item{message.note};
  if (message.anti) {
    memory_.remove(id, &Cell::trees, item);
    memory_.drop_if_empty(id);
  } else {
    memory_.append(memory_.cells[id].trees, item);
  }
  if (place(message.from, Token::any).word != old.word) replan(old);
}

TROUPE_FLATTEN void Manager::receive_want(const Message& message) {
  const auto symbol = id_at<Symbol>(message.subject);
  const CellId id = context_.store_or_cancel(message, {Owner::wants, message.from}, &Cell::trees,
                                             {.name = message.subject});
  if (id == none<CellId>) return;
  if (message.anti) memory_.drop_if_empty(id);
  if (grammar_.is_word(symbol)) return;
  if (!message.anti) {
    predict(symbol, place(message.from, message.ahead),
            [&](const Message& sent) { context_.out.send(sent); });
  } else if (has_bit(predicted(message.from).data(), raw(symbol))) {
    replan(place(message.from, message.ahead));
  }
}

Manager::Place Manager::place(Position at, Token ahead) const {
  if (ahead != Token::any || context_.sentence.on_graph) return {at, ahead, ahead};
  const CellId id = memory_.cells.find({Owner::words, at});
  if (id == none<CellId>) return {at, ahead, Token::nothing};
  auto word = id_at<Token>(memory_.front(memory_.cells[id].trees).name);
  memory_.for_each(memory_.cells[id].trees, [&](const StoredMessage& other) {
    if (other.name != raw(word)) word = Token::any;
  });
  return {at, ahead, word};
}

std::span<std::uint64_t> Manager::predicted(Position at) {
  return memory_.predicted(at, blocks_for(grammar_.nonterminal_count()));
}

/// Gives `send` the messages that start the rules of a predicted symbol.
template <class Send>
void Manager::open_rules(Symbol symbol, const Place& place, Send send) {
  const Wiring& wiring = context_.wiring;
  const auto tell = [&](AgentId target, Kind kind, std::uint32_t subject) {
    send(Message{target, kind, false, place.at, place.at, place.ahead, {}, 0, subject});
  };
  wiring.corners().for_each_admitted(
      symbol, context_.lookahead_set(place.word), [&](const Step& step) {
        if (step.agent != none<AgentId>)
          tell(wiring.hub(step.symbol), Kind::subscribe, raw(step.agent));
      });
  if (const RuleId rule = wiring.empty_rule(symbol); rule != none<RuleId>)
    tell(wiring.builder(rule), Kind::built, raw(rule));
}

template <class Send>
void Manager::predict(Symbol goal, const Place& place, Send send) {
  const LookaheadSet& lookahead_set = context_.lookahead_set(place.word);
  if (!lookahead_set.admits(goal)) return;
  network::predict(context_.wiring, goal, lookahead_set, predicted(place.at).data(), memory_.todo(),
                   [&](Symbol symbol) { open_rules(symbol, place, send); });
}

/// Predicts anew at a position whose predictions were made for `old`, and sends what has changed.
[[gnu::noinline]] void Manager::replan(const Place& old) {
  std::vector<Message> before;
  std::vector<Message> after;
  const auto into = [](std::vector<Message>& list) {
    return [&list](const Message& message) {
      if (list.empty()) list.reserve(16);
      list.push_back(message);
    };
  };
  const auto row = predicted(old.at);
  for_each_bit<Symbol>(row, [&](Symbol symbol) { open_rules(symbol, old, into(before)); });
  std::ranges::fill(row, 0);

  if (const CellId id = memory_.cells.find({Owner::wants, old.at}); id != none<CellId>) {
    const Place now = place(old.at, old.ahead);
    memory_.for_each(memory_.cells[id].trees, [&](const StoredMessage& want) {
      const auto symbol = id_at<Symbol>(want.name);
      if (!grammar_.is_word(symbol)) predict(symbol, now, into(after));
    });
  }

  const auto less = [](const Message& a, const Message& b) {
    return std::tie(a.kind, a.subject) < std::tie(b.kind, b.subject);
  };
  for (Message& message : before) message.anti = true;
  if (!before.empty() && !after.empty()) {
    std::ranges::sort(before, less);
    std::ranges::sort(after, less);
  }
  std::set_symmetric_difference(before.begin(), before.end(), after.begin(), after.end(),
                                boost::make_function_output_iterator(
                                    [&](const Message& change) { context_.out.send(change); }),
                                less);
}

bool ManagerView::has_suspended() const { return memory_->has_revivals(); }

template <class Id>
std::vector<Id> ManagerView::names(Owner owner, Position at) const {
  std::vector<Id> found;
  const CellId id = memory_->cells.find({owner, at});
  if (id == none<CellId>) return found;
  memory_->for_each(memory_->cells[id].trees,
                    [&](const StoredMessage& item) { found.push_back(id_at<Id>(item.name)); });
  return found;
}

std::vector<ValueId> ManagerView::roots(Position to) const {
  return names<ValueId>(Owner::roots, to);
}

std::vector<Symbol> ManagerView::wants(Position at) const {
  return names<Symbol>(Owner::wants, at);
}

bool ManagerView::has_reached(Position at) const {
  return memory_->cells.find({Owner::wants, at}) != none<CellId> ||
         memory_->cells.find({Owner::roots, at}) != none<CellId>;
}

ViablePrefix ManagerView::continuations(const Language& language, Position at,
                                        bool is_origin) const {
  return {
      0, language.lookahead.first_words(wants(at)),
      !roots(at).empty() || (is_origin && language.analysis.nullable(language.grammar.start()))};
}

bool ManagerView::expects(Symbol word, Position at, std::uint32_t block) const {
  const std::uint32_t lane = raw(at) % block;
  const CellId id = memory_->cells.find({owner_of(word), id_at<Position>(raw(at) - lane)});
  if (id == none<CellId>) return false;
  Starts subscribed = 0;
  memory_->for_each(memory_->cells[id].waiting, [&](const StoredMessage& subscription) {
    subscribed |= memory_->starts(id_at<ItemId>(subscription.payload));
  });
  return ((subscribed >> lane) & 1U) != 0;
}

}  // namespace troupe::detail::network
