#include "grammar/model/lookahead.hpp"

#include "base/limits/budget.hpp"
#include "grammar/model/reachable.hpp"

namespace troupe::detail {

Lookahead::Lookahead(const Analysis& analysis, const Lexicon& lexicon)
    : grammar_(&analysis.grammar()),
      lexicon_(&lexicon),
      relations_(grammar_->symbol_count(), 0, grammar_->nonterminal_count()),
      nullable_(grammar_->nonterminal_count()),
      sets_(lexicon),
      wanted_(lexicon) {
  const Bits<Symbol> reachable = reachable_nonterminals(analysis, [](RuleId) { return true; });
  std::vector<FirstFollow<Symbol>::Occurrence> right;
  for (const RuleId id : grammar_->rules()) {
    poll_budget();
    if (!analysis.usable(id)) continue;
    const Rule& rule = grammar_->rule(id);
    if (rule.shuffle) {
      relations_.add_shuffle(rule.left, grammar_->right(id), analysis.opening(id));
      continue;
    }
    right.clear();
    for (const Symbol symbol : grammar_->right(id))
      right.push_back({symbol, analysis.nullable(symbol)});
    relations_.add_sequence(rule.left, right, reachable.contains(rule.left));
  }
  relations_.finish();

  const Components<Symbol> endings(relations_.end_graph());
  for (const Symbol symbol : grammar_->nonterminals()) {
    recursion_.add(endings.on_cycle(symbol) ? endings.members(endings.of(symbol)).front()
                                            : none<Symbol>);
    if (analysis.nullable(symbol)) nullable_.insert(symbol);
  }
  followers_ = Table<Symbol, Lazy<CompactSet<Token>>>(grammar_->nonterminal_count());
}

LookaheadSet Lookahead::among(std::span<const Symbol> words) const {
  LookaheadSet set;
  set.nonterminal_count_ = grammar_->nonterminal_count();
  set.words_ = words;
  Bits<Symbol> admitted = relations_.beginning_with(words);
  admitted.merge(nullable_);
  set.nonterminals_ = CompactSet(std::move(admitted));
  poll_budget(set.nonterminal_count_ / 4096);
  return set;
}

LookaheadSet Lookahead::make_set(Token token) const {
  LookaheadSet set = among(is_word(token) ? lexicon_->words_of(token) : std::span<const Symbol>());
  set.any_ = token == Token::any;
  if (set.any_) {
    Bits<Symbol> all(grammar_->nonterminal_count());
    for (const Symbol symbol : grammar_->nonterminals()) all.insert(symbol);
    set.nonterminals_ = CompactSet(std::move(all));
  }
  return set;
}

std::vector<Symbol> Lookahead::make_wanted(Token token) const {
  std::vector<Symbol> wanted =
      relations_.next_after(relations_.ended_by(lexicon_->words_of(token)));
  std::erase_if(wanted, [&](Symbol symbol) { return grammar_->is_word(symbol); });
  std::ranges::sort(wanted);
  return wanted;
}

CompactSet<Token> Lookahead::make_followers(Symbol nonterminal) const {
  const Bits<Symbol> ended = relations_.ended_by({&nonterminal, 1});
  Bits<Token> followers(lexicon_->size());
  for (const Symbol word : first_words(relations_.next_after(ended)))
    followers.insert(lexicon_->token_of(word));
  if (ended.contains(grammar_->start())) followers.insert(Token::nothing);
  return CompactSet(std::move(followers));
}

std::vector<Symbol> Lookahead::first_words(std::span<const Symbol> symbols) const {
  std::vector<Symbol> words = relations_.first_of(symbols).members();
  words.erase(words.begin(),
              std::ranges::lower_bound(words, id_at<Symbol>(grammar_->nonterminal_count())));
  return words;
}

std::vector<Symbol> Lookahead::first_nonterminals(std::span<const Symbol> symbols) const {
  std::vector<Symbol> found = relations_.first_of(symbols).members();
  std::erase_if(found, [&](Symbol symbol) { return grammar_->is_word(symbol); });
  return found;
}

}  // namespace troupe::detail
