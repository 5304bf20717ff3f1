#include "agents/incremental/word_trie.hpp"

#include <algorithm>

namespace troupe::detail::incremental {

void WordTrie::restart(TrieParser& parser) {
  parser_ = &parser;
  std::vector<Slot> slots = slots_.items();
  for (Slot& slot : slots) slot = {slot.token};
  slots_ = IndexedList<Slot, Unchecked>(std::move(slots));
  nodes_ = {Node{.uses = 1}};
  words_ = 0;
  probed_.clear();
  old_words_.clear();
}

std::vector<Token> WordTrie::tokens() const {
  std::vector<Token> all;
  all.reserve(length());
  for (Handle slot = slots_.at(0); slot != none<Handle>; slot = slots_.next(slot))
    all.push_back(slots_[slot].token);
  return all;
}

void WordTrie::apply(const Edit& edit) {
  if (edit.kind == Edit::Kind::insert) return slots_.insert(edit.at, {edit.token});
  const Handle slot = slots_.at(edit.at);
  if (edit.kind == Edit::Kind::replace && slots_[slot].token == edit.token) return;
  assign(slot, none<Position>);
  set_unchecked(slots_.next(slot), true);
  if (edit.kind == Edit::Kind::remove) return slots_.erase(edit.at);
  slots_.modify(slot, [&](Slot& changed) { changed = {edit.token}; });
}

std::size_t WordTrie::frontier() {
  for (;;) {
    const Handle slot = slots_.find([](Unchecked sum) { return sum.any; });
    if (slot == none<Handle>) return length();
    const Handle before = slots_.previous(slot);
    const Position own = slots_[slot].position;
    if (own == none<Position> ||
        nodes_[own].parent !=
            (before == none<Handle> ? TrieParser::origin : slots_[before].position))
      return slots_.index_of(slot);
    set_unchecked(slot, false);
  }
}

void WordTrie::find_error() {
  std::size_t dead = frontier();
  if (dead == 0 || parser_->is_viable(position(dead))) return;
  for (std::size_t viable = 0; viable + 1 < dead;) {
    const std::size_t middle = (viable + dead) / 2;
    (parser_->is_viable(position(middle)) ? viable : dead) = middle;
  }
  const Handle slot = slots_.at(dead - 1);
  assign(slot, none<Position>);
  set_unchecked(slot, true);
  set_unchecked(slots_.next(slot), true);
}

Position WordTrie::position(std::size_t offset) const {
  return offset == 0 ? TrieParser::origin : slots_[offset - 1].position;
}

std::uint32_t WordTrie::offset(Position position) const {
  if (position == TrieParser::origin) return 0;
  const Handle slot = nodes_[position].slot;
  return slot == none<Handle> ? none<std::uint32_t>
                              : static_cast<std::uint32_t>(slots_.index_of(slot) + 1);
}

Table<Position, std::uint32_t> WordTrie::offsets() const {
  Table<Position, std::uint32_t> all(nodes_.size());
  std::uint32_t offset = 0;
  for (Handle slot = slots_.at(0); slot != none<Handle>; slot = slots_.next(slot))
    all[slots_[slot].position] = ++offset;
  return all;
}

std::size_t WordTrie::probe(std::size_t most) {
  probe_start_ = frontier();
  Position last = position(probe_start_);
  for (Handle slot = slots_.at(probe_start_);
       probed_.size() < most && slot != none<Handle> && is_word(slots_[slot].token);
       slot = slots_.next(slot)) {
    probed_.push_back(last = add(last, slots_[slot].token));
    ++nodes_[last].uses;
  }
  return probed_.size();
}

void WordTrie::end_probe(std::size_t kept) {
  Handle slot = slots_.at(probe_start_);
  for (const Position position : std::span(probed_).first(kept)) {
    assign(slot, position);
    set_unchecked(slot, false);
    slot = slots_.next(slot);
  }
  if (kept > 0) set_unchecked(slot, true);
  for (; !probed_.empty(); probed_.pop_back()) drop(probed_.back());
}

Position WordTrie::old_frontier() {
  const Handle slot = slots_.at(frontier());
  if (slot == none<Handle> || slots_[slot].position == none<Position>) return none<Position>;
  return nodes_[slots_[slot].position].parent;
}

void WordTrie::add_words(PositionPair& pair, PositionPair top) const {
  constexpr std::size_t longest_search = 1024;
  // A position of the sentence is also used by its slot, and by the new word after it.
  const bool is_in_sentence = offset(pair.old) != none<std::uint32_t>;
  if (nodes_[pair.old].uses != (is_in_sentence ? 3 : 1)) return;
  Position after = top.old;
  for (std::size_t left = longest_search; nodes_[after].parent != pair.old;
       after = nodes_[after].parent) {
    if (--left == 0) return;
  }
  pair.fresh_word = slots_[offset(pair.fresh)].token;
  pair.old_word = nodes_[after].token;
}

std::vector<PositionPair> WordTrie::with_same_words(PositionPair top) const {
  std::vector<PositionPair> pairs{top};
  for (; offset(top.old) == none<std::uint32_t>; pairs.push_back(top)) {
    const Node& fresh = nodes_[top.fresh];
    const Node& old = nodes_[top.old];
    top = {fresh.parent, old.parent};
    if (fresh.token != old.token || top.fresh == top.old || top.fresh == TrieParser::origin ||
        top.old == TrieParser::origin)
      break;
  }
  return pairs;
}

/// The offset of the first position that gets another name.
std::size_t WordTrie::first_changed(std::span<const PositionPair> pairs) const {
  std::uint32_t first = none<std::uint32_t>;
  for (const PositionPair& pair : pairs) {
    if (pair.fresh != pair.old) first = std::min({first, offset(pair.fresh), offset(pair.old)});
  }
  return first;
}

bool WordTrie::can_splice(std::vector<PositionPair>& pairs) const {
  const std::size_t first = first_changed(pairs);
  const auto stays = [&](const PositionPair& pair) {
    return pair.fresh == pair.old && offset(pair.fresh) < first;
  };
  std::erase_if(pairs, stays);
  if (first == 0 || std::ranges::any_of(pairs, [](auto pair) { return pair.fresh == pair.old; }))
    return false;
  Position old = pairs.front().old;
  std::ranges::sort(pairs, {}, [&](const PositionPair& pair) { return offset(pair.fresh); });
  for (std::size_t i = pairs.size(); i-- > 0; old = nodes_[old].parent) {
    while (old != pairs[i].old) {
      poll_budget();
      if (offset(old) < first) return false;
      old = nodes_[old].parent;
    }
  }
  return true;
}

void WordTrie::begin_splice(std::span<const PositionPair> pairs) {
  const std::size_t first = first_changed(pairs);
  const std::size_t last = offset(pairs.back().fresh);
  std::vector<Position> names(last + 1 - first, none<Position>);
  for (const PositionPair& pair : pairs) names[offset(pair.fresh) - first] = pair.old;

  Handle slot = slots_.at(last - 1);
  for (std::size_t at = last; at >= first; --at, slot = slots_.previous(slot))
    assign(slot, none<Position>);
  Position before = position(first - 1);
  slot = slots_.at(first - 1);
  for (const Position name : names) {
    poll_budget();
    const Token token = slots_[slot].token;
    if (name != none<Position> && (nodes_[name].parent != before || nodes_[name].token != token)) {
      old_words_.push_back({std::exchange(nodes_[name].parent, before), name,
                            std::exchange(nodes_[name].token, token)});
      ++nodes_[before].uses;
      ++nodes_[name].uses;
      parser_->join(before, name, token);
    }
    before = name == none<Position> ? add(before, token) : name;
    assign(slot, before);
    slot = slots_.next(slot);
  }
}

void WordTrie::end_splice() {
  for (; !old_words_.empty(); old_words_.pop_back()) {
    const auto [from, to, token] = old_words_.back();
    parser_->remove_word(from, to, token);
    drop(to);
    drop(from);
  }
}

void WordTrie::bound_old_words() {
  constexpr std::size_t always_kept = 1024;
  if (words_ > 2 * length() + always_kept) drop_old_words();
}

void WordTrie::drop_old_words() {
  for (Handle slot = slots_.at(frontier()); slot != none<Handle>; slot = slots_.next(slot)) {
    assign(slot, none<Position>);
    set_unchecked(slot, true);
  }
}

Position WordTrie::add(Position from, Token token) {
  const Position to = parser_->add_word(from, token);
  if (raw(to) >= nodes_.size()) nodes_.resize(raw(to) + std::size_t{1});
  nodes_[to] = {from, token};
  ++nodes_[from].uses;
  ++words_;
  return to;
}

/// Ends one use of a position. With its last, its word goes.
void WordTrie::drop(Position position) {
  for (; --nodes_[position].uses == 0; position = nodes_[position].parent, --words_) {
    poll_budget();
    parser_->remove_word(nodes_[position].parent, position, nodes_[position].token);
    parser_->release(position);
  }
}

void WordTrie::assign(Handle slot, Position position) {
  const Position old = std::exchange(slots_.unsummarised(slot).position, position);
  if (position != none<Position>) {
    ++nodes_[position].uses;
    nodes_[position].slot = slot;
  }
  if (old == none<Position>) return;
  nodes_[old].slot = none<Handle>;
  drop(old);
}

void WordTrie::set_unchecked(Handle slot, bool unchecked) {
  if (slot != none<Handle> && slots_[slot].unchecked != unchecked)
    slots_.modify(slot, [&](Slot& changed) { changed.unchecked = unchecked; });
}

}  // namespace troupe::detail::incremental
