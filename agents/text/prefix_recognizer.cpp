#include "agents/text/prefix_recognizer.hpp"

#include "base/containers/hash_map.hpp"

namespace troupe::detail::text {
namespace {

constexpr std::size_t least_capacity = 1 << 14;
/// Hidden left recursion can push empty phrases for ever without a conflict.
constexpr std::size_t most_empty_phrases = 64;
/// After so many reductions for one word, the rest may be a long chain.
constexpr std::size_t short_chain = 16;
/// The buckets that a table keeps, however little a word has used it.
constexpr std::size_t spare_buckets = 256;

}  // namespace

PrefixRecognizer::PrefixRecognizer(const lr::Automaton& automaton)
    : language_(automaton.language()),
      states_(automaton.states()),
      items_(states_->items()),
      capacity_(least_capacity) {}

Prefix PrefixRecognizer::empty_prefix() {
  return vertices_.add({&states_->with(items_.start()), none<Prefix>});
}

/// Follows the reductions to which a state has no alternative, as at the end of a right-recursive
/// list. Remembering where they lead is the idea of Leo, "A general context-free parsing algorithm
/// running in linear time on every LR(k) grammar without using lookahead" (1991). It counts no
/// steps, so that limits do not depend on what is remembered.
PrefixRecognizer::Phrase PrefixRecognizer::last_of_chain(Phrase phrase) {
  std::vector<std::uint64_t> passed;
  for (std::size_t length = 0;; ++length, poll_budget()) {
    const std::uint64_t key = pair_key(phrase.below, phrase.symbol);
    if (const auto known = chains_.find(key); known != chains_.end()) {
      phrase = known->second;
      break;
    }
    const auto& kernel = states_->go(*state(phrase.below), phrase.symbol)->kernel;
    const lr::Item item = kernel.front().item();
    if (kernel.size() > 1 || items_.has_children(item) || item == items_.accept()) break;
    Prefix below = phrase.below;
    std::uint32_t left = items_[item].depth - 1;
    for (; left > 0 && vertices_[below].more == no_edge; --left) below = vertices_[below].below;
    if (left > 0) break;
    if (length % short_chain == short_chain - 1) passed.push_back(key);
    phrase = {below, items_[item].left};
  }
  for (const std::uint64_t key : passed) chains_.emplace(key, phrase);
  return phrase;
}

/// Reduces while there is one stack and one action. Returns the action that it stops at.
lr::Transition PrefixRecognizer::reduce_alone(Prefix& top, Token token) {
  if (state(top) == nullptr) return {};
  const std::size_t first_new = vertices_.size();
  const std::size_t first_step = steps_;
  for (std::size_t empty = 0; empty < most_empty_phrases; ++steps_) {
    const lr::Transition action = states_->only_action(*state(top), token);
    if (action.reduced == none<lr::Item> || action.reduced == items_.accept()) return action;
    const lr::Items::Entry& entry = items_[action.reduced];
    Prefix below = top;
    for (std::uint32_t i = 0; i < entry.depth; ++i) {
      if (vertices_[below].more != no_edge) return {};
      below = vertices_[below].below;
    }
    if (entry.depth == 0) ++empty;
    Phrase phrase{below, entry.left};
    if (steps_ - first_step >= short_chain && raw(below) < first_new)
      phrase = last_of_chain(phrase);
    vertices_.resize(std::max<std::size_t>(first_new, raw(below) + 1));
    top = vertices_.add({states_->go(*state(phrase.below), phrase.symbol), phrase.below});
  }
  return {};
}

Prefix PrefixRecognizer::extend(Prefix prefix, Token token) {
  if (!is_word(token)) return none<Prefix>;
  ++steps_;
  if (const lr::State* const target = reduce_alone(prefix, token).target)
    return vertices_.add({target, prefix});
  reduce_all(prefix, token);
  clear_and_shrink(level_, spare_buckets);
  std::vector<Prefix> shifted;
  for (const Prefix top : tops_) {
    for (const Symbol word : language_.lexicon.words_of(token)) {
      const lr::State* const target = states_->go(*state(top), word);
      if (target == nullptr) continue;
      if (const auto [vertex, fresh] = link(*target, top); fresh) shifted.push_back(vertex);
    }
  }
  return shifted.empty() ? none<Prefix> : unite(shifted);
}

bool PrefixRecognizer::is_sentence(Prefix prefix) {
  if (reduce_alone(prefix, Token::nothing).reduced == items_.accept()) return true;
  reduce_all(prefix, Token::nothing);
  return has_accepting_top();
}

bool PrefixRecognizer::has_accepting_top() const {
  return std::ranges::any_of(tops_, [&](Prefix top) { return state(top)->has(items_.accept()); });
}

std::vector<Symbol> PrefixRecognizer::next_symbols(Prefix prefix) {
  reduce_all(prefix, Token::any);
  std::vector<Symbol> symbols;
  for (const Prefix top : tops_) {
    for (const lr::KernelItem dot : state(top)->kernel) {
      for (const lr::Item child : items_.children(dot.item()))
        symbols.push_back(items_[child].symbol);
    }
  }
  return symbols;
}

ViablePrefix PrefixRecognizer::continuations(Prefix prefix) {
  ViablePrefix found{.next = language_.lookahead.first_words(next_symbols(prefix))};
  found.may_end = has_accepting_top();
  steps_ += found.next.size();
  return found;
}

/// Does every reduction that `token` may follow. `tops_` then has all vertices at this place.
void PrefixRecognizer::reduce_all(Prefix prefix, Token token) {
  const lr::ItemLookahead& ahead = states_->lookahead(token);
  tops_.clear();
  todo_.clear();  // a limit may have ended the last call early
  clear_and_shrink(level_, spare_buckets);
  clear_and_shrink(scheduled_, spare_buckets);
  clear_and_shrink(linked_, spare_buckets);
  first_new_ = vertices_.size();
  each_top(prefix, [&](Prefix top) { begin_reductions(top, ahead); });
  while (!todo_.empty()) {
    const auto [vertex, item] = todo_.back();
    todo_.pop_back();
    const lr::Items::Entry& entry = items_[item];
    if (entry.depth > 0) {
      if (raw(vertex) >= first_new_) passed_[raw(vertex) - first_new_].push_back(entry.parent);
      each_below(vertex, [&](Prefix below) { schedule(below, entry.parent); });
      continue;
    }
    Phrase phrase{vertex, entry.left};
    if (tops_.size() > short_chain && raw(vertex) < first_new_) phrase = last_of_chain(phrase);
    const auto [above, fresh] =
        link(*states_->go(*state(phrase.below), phrase.symbol), phrase.below);
    const std::size_t index = raw(above) - first_new_;
    if (fresh) {
      passed_.resize(std::max(passed_.size(), index + 1));
      passed_[index].clear();
      begin_reductions(above, ahead);
    }
    // Reductions that have passed the vertex go down its new edge too.
    for (const lr::Item earlier : passed_[index]) schedule(phrase.below, earlier);
  }
}

void PrefixRecognizer::begin_reductions(Prefix vertex, const lr::ItemLookahead& ahead) {
  tops_.push_back(vertex);
  for (const lr::Item item : state(vertex)->ready) {
    if (items_[item].rule != none<RuleId> && ahead.follows(items_[item].left))
      schedule(vertex, item);
  }
  if (!items_.has_empty_rules()) return;
  for (const Symbol symbol : states_->closure(*state(vertex)).empty) {
    if (ahead.follows(symbol)) schedule(vertex, lr::Items::root(symbol));
  }
}

void PrefixRecognizer::schedule(Prefix vertex, lr::Item item) {
  ++steps_;
  poll_budget();
  if (scheduled_.insert(pair_key(vertex, item)).second) todo_.push_back({vertex, item});
}

std::pair<Prefix, bool> PrefixRecognizer::link(const lr::State& state, Prefix below) {
  const auto [entry, fresh] = level_.try_emplace(&state, id_at<Prefix>(vertices_.size()));
  if (fresh) {
    vertices_.add({&state, below});
  } else if (vertices_[entry->second].below != below &&
             linked_.insert(pair_key(entry->second, below)).second) {
    add_edge(entry->second, below);
  }
  return {entry->second, fresh};
}

void PrefixRecognizer::add_edge(Prefix vertex, Prefix below) {
  edges_.push_back({below, vertices_[vertex].more});
  vertices_[vertex].more = static_cast<std::uint32_t>(edges_.size() - 1);
}

/// Tops in one state become one vertex, so that there are never more than states.
Prefix PrefixRecognizer::unite(std::span<const Prefix> prefixes) {
  if (prefixes.size() == 1) return prefixes.front();
  std::vector<Prefix> tops;
  for (const Prefix prefix : prefixes) each_top(prefix, [&](Prefix top) { tops.push_back(top); });
  boost::unordered_flat_map<const lr::State*, std::size_t> counts;
  for (const Prefix top : tops) ++counts[state(top)];
  clear_and_shrink(level_, spare_buckets);
  clear_and_shrink(linked_, spare_buckets);
  std::vector<Prefix> distinct;
  for (const Prefix top : tops) {
    poll_budget();
    if (counts[state(top)] == 1) distinct.push_back(top);
    if (counts[state(top)] == 1) continue;
    each_below(top, [&](Prefix below) {
      if (const auto [vertex, fresh] = link(*state(top), below); fresh) distinct.push_back(vertex);
    });
  }
  if (distinct.size() == 1) return distinct.front();
  const Prefix all = vertices_.add({nullptr, distinct.front()});
  for (const Prefix top : std::span(distinct).subspan(1)) add_edge(all, top);
  return all;
}

bool PrefixRecognizer::are_equal(Prefix a, Prefix b, std::size_t depth) const {
  for (; a != b; --depth) {
    if (depth == 0 || a == none<Prefix> || b == none<Prefix> || state(a) != state(b) ||
        vertices_[a].more != no_edge || vertices_[b].more != no_edge)
      return false;
    a = vertices_[a].below;
    b = vertices_[b].below;
  }
  return true;
}

std::size_t PrefixRecognizer::bytes() const {
  return heap_bytes(vertices_) + heap_bytes(edges_) +
         chains_.bucket_count() * (sizeof(decltype(chains_)::value_type) + 1);
}

void PrefixRecognizer::keep_only(std::span<Prefix* const> kept) {
  chains_ = {};
  Table<Prefix, Prefix> numbers(vertices_.size(), none<Prefix>);
  std::vector<Prefix> order;
  const auto keep = [&](Prefix vertex) {
    if (vertex != none<Prefix> && numbers[vertex] == none<Prefix>) {
      numbers[vertex] = id_at<Prefix>(order.size());
      order.push_back(vertex);
    }
    return vertex == none<Prefix> ? vertex : numbers[vertex];
  };
  for (const Prefix* const prefix : kept) keep(*prefix);
  Table<Prefix, Vertex> vertices;
  std::vector<Edge> edges;
  while (vertices.size() < order.size()) {
    poll_budget();
    const Vertex& old = vertices_[order[vertices.size()]];
    Vertex copy{old.state, keep(old.below)};
    for (std::uint32_t edge = old.more; edge != no_edge; edge = edges_[edge].next) {
      edges.push_back({keep(edges_[edge].below), copy.more});
      copy.more = static_cast<std::uint32_t>(edges.size() - 1);
    }
    vertices.add(copy);
  }
  // Nothing has changed until here, so a limit leaves all prefixes valid.
  for (Prefix* const prefix : kept) *prefix = keep(*prefix);
  vertices_ = std::move(vertices);
  edges_ = std::move(edges);
  capacity_ = least_capacity + 2 * (vertices_.size() + edges_.size());
}

}  // namespace troupe::detail::text
