#include "agents/network/manager.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>

#include "agents/network/hub.hpp"

namespace troupe::detail::network {

Manager::Manager(Scene& scene)
    : scene_(scene), memory_(scene.memory), grammar_(scene.wiring.language().grammar) {}

void Manager::receive(const Message& message) {
  switch (message.kind) {
    case Kind::word: receive_word(message); break;
    case Kind::want: receive_want(message); break;
    case Kind::tree: {
      const CellId id = scene_.file(message, {Owner::roots, message.to}, &Cell::trees,
                                    {.value = message.value, .name = raw(message.ref)});
      if (id != none<CellId>) memory_.tidy(id);
      break;
    }
    case Kind::position:
      for (const RuleId rule : scene_.wiring.empty_rules()) {
        scene_.tell(scene_.wiring.builder(rule), Kind::built, message.anti, message.from,
                    message.ahead, raw(rule));
      }
      break;
    case Kind::doubt:
      memory_.ledger.write().revivals.push_back(
          {.target = id_at<AgentId>(message.subject), .kind = Kind::revive, .ref = message.ref});
      break;
    case Kind::quiet:
      for (const Message& revival : memory_.ledger.write().revivals) scene_.out.send(revival);
      memory_.ledger.write().revivals.clear();
      break;
    default: break;
  }
}

void Manager::receive_word(const Message& message) {
  const auto word = id_at<Symbol>(message.subject);
  if (!Hub(scene_, manager, word).derive(message)) return;
  if (!scene_.context.editable || !scene_.context.pruned) return;

  // A new word may come before the anti-message of the one that it replaces, so they form a list.
  const Place old = place(message.from, Token::any);
  const CellId id = memory_.cells.find_or_add({Owner::words, message.from});
  const Item item{.name = raw(scene_.lookahead.token_of(word))};
  if (message.anti) {
    memory_.remove(memory_.cells[id].trees, item);
    memory_.tidy(id);
  } else {
    memory_.append(memory_.cells[id].trees, item);
  }
  replan(old);
}

void Manager::receive_want(const Message& message) {
  const auto symbol = id_at<Symbol>(message.subject);
  const CellId id =
      scene_.file(message, {Owner::wants, message.from}, &Cell::trees, {.name = message.subject});
  if (id == none<CellId>) return;
  if (message.anti) memory_.tidy(id);
  if (grammar_.is_word(symbol)) return;
  if (!message.anti) {
    predict(symbol, place(message.from, message.ahead), scene_.out.messages);
  } else if (has_bit(predicted(message.from).data(), raw(symbol))) {
    replan(place(message.from, message.ahead));
  }
}

Manager::Place Manager::place(Position at, Token ahead) const {
  if (ahead != Token::any) return {at, ahead, ahead};
  const CellId id = memory_.cells.find({Owner::words, at});
  if (id == none<CellId>) return {at, ahead, Token::nothing};
  return {at, ahead, id_at<Token>(memory_.front(memory_.cells[id].trees).name)};
}

std::span<std::uint64_t> Manager::predicted(Position at) {
  const std::size_t width = blocks_for(grammar_.nonterminal_count());
  auto& rows = memory_.ledger.write().predicted;
  if (rows.size() <= raw(at) * width) rows.resize((raw(at) + std::size_t{1}) * width);
  return {rows.data() + raw(at) * width, width};
}

/// Appends to `sent` the messages that start the rules of a predicted symbol. Tells `corner` of
/// each nonterminal that they predict in turn.
template <class Corner>
void Manager::open_rules(Symbol symbol, const Place& place, std::vector<Message>& sent,
                         Corner corner) {
  const Wiring& wiring = scene_.wiring;
  const auto send = [&](AgentId target, Kind kind, std::uint32_t subject) {
    sent.push_back({target, kind, false, place.at, place.at, place.ahead, {}, none<Ref>, subject});
  };
  scene_.lookahead.at(place.word).for_each_admitted(wiring.corners(symbol), [&](const Step& step) {
    if (step.agent != none<AgentId>)
      send(wiring.hub(step.symbol), Kind::subscribe, raw(step.agent));
    if (!grammar_.is_word(step.symbol)) corner(step.symbol);
  });
  if (const RuleId rule = wiring.empty_rule(symbol); rule != none<RuleId>) {
    send(wiring.builder(rule), Kind::built, raw(rule));
  }
}

void Manager::predict(Symbol goal, const Place& place, std::vector<Message>& sent) {
  if (!scene_.lookahead.at(place.word).admits(goal)) return;
  std::uint64_t* const row = predicted(place.at).data();
  std::vector<Symbol>& todo = memory_.ledger.write().todo;
  const auto add = [&](Symbol symbol) {
    if (set_bit(row, raw(symbol))) todo.push_back(symbol);
  };
  for (add(goal); !todo.empty();) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    open_rules(symbol, place, sent, add);
  }
}

/// Predicts anew at a position whose predictions were made for `old`, and sends what has changed.
void Manager::replan(const Place& old) {
  std::vector<Message> before;
  const auto row = predicted(old.at);
  for_each_bit<Symbol>(row, [&](Symbol symbol) { open_rules(symbol, old, before, [](Symbol) {}); });
  std::ranges::fill(row, 0);

  std::vector<Message> after;
  if (const CellId id = memory_.cells.find({Owner::wants, old.at}); id != none<CellId>) {
    const Place now = place(old.at, old.ahead);
    memory_.for_each(memory_.cells[id].trees, [&](const Item& want) {
      if (!grammar_.is_word(id_at<Symbol>(want.name)))
        predict(id_at<Symbol>(want.name), now, after);
    });
  }

  const auto less = [](const Message& a, const Message& b) {
    return std::tie(a.kind, a.subject) < std::tie(b.kind, b.subject);
  };
  if (!before.empty() && !after.empty()) {
    std::ranges::sort(before, less);
    std::ranges::sort(after, less);
  }
  std::ranges::set_difference(after, before, std::back_inserter(scene_.out.messages), less);
  std::vector<Message>& antis = scene_.out.antis;
  std::size_t next = antis.size();
  std::ranges::set_difference(before, after, std::back_inserter(antis), less);
  for (; next < antis.size(); ++next) antis[next].anti = true;
}

bool ManagerView::has_doubts() const {
  return memory_ != nullptr && memory_->ledger && !memory_->ledger->revivals.empty();
}

template <class Id>
std::vector<Id> ManagerView::names(Owner owner, Position at) const {
  std::vector<Id> found;
  const CellId id = memory_ == nullptr ? none<CellId> : memory_->cells.find({owner, at});
  if (id == none<CellId>) return found;
  memory_->for_each(memory_->cells[id].trees,
                    [&](const Item& item) { found.push_back(id_at<Id>(item.name)); });
  return found;
}

std::vector<Ref> ManagerView::roots(Position to) const { return names<Ref>(Owner::roots, to); }

std::vector<Symbol> ManagerView::wants(Position at) const {
  return names<Symbol>(Owner::wants, at);
}

bool ManagerView::expects(Symbol word, Position at) const {
  const CellId id = memory_ == nullptr ? none<CellId> : memory_->cells.find({owner_of(word), at});
  return id != none<CellId> && !memory_->cells[id].waiting.empty();
}

}  // namespace troupe::detail::network
