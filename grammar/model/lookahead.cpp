#include "grammar/model/lookahead.hpp"

#include <algorithm>

namespace troupe::detail {
namespace {

/// The graph of `edges`, each once.
Graph<Symbol> distinct(std::size_t size, const Graph<Symbol>::Pairs& edges) {
  const Graph<Symbol> all(size, edges);
  Table<Symbol, Symbol> last_source(size, none<Symbol>);
  Graph<Symbol>::Pairs kept;
  for (const Symbol source : last_source.ids()) {
    for (const Symbol target : all[source]) {
      if (std::exchange(last_source[target], source) != source) kept.emplace_back(source, target);
    }
  }
  return {size, kept};
}

}  // namespace

Lookahead::Lookahead(const Analysis& analysis, const Lexicon& lexicon)
    : analysis_(&analysis),
      lexicon_(&lexicon),
      nonterminal_count_(analysis.grammar().nonterminal_count()),
      nullable_(nonterminal_count_),
      outlooks_(lexicon),
      wanted_(lexicon),
      followers_(analysis.grammar().symbol_count()) {
  const Grammar& grammar = analysis.grammar();
  Graph<Symbol>::Pairs down;
  Graph<Symbol>::Pairs up;
  Graph<Symbol>::Pairs ends;
  Graph<Symbol>::Pairs neighbours;
  for (const RuleId rule : grammar.rules()) {
    if (!analysis.usable(rule)) continue;
    const Symbol left = grammar.rule(rule).left;
    for (const Symbol symbol : analysis.opening(rule)) {
      down.emplace_back(left, symbol);
      up.emplace_back(symbol, left);
    }
    for (const Symbol symbol : analysis.closing(rule)) ends.emplace_back(symbol, left);
    const auto right = grammar.right(rule);
    for (std::size_t i = 1; i < right.size(); ++i) neighbours.emplace_back(right[i - 1], right[i]);
  }
  const std::size_t size = grammar.symbol_count();
  begins_with_ = distinct(size, down);
  begins_ = distinct(size, up);
  ends_ = distinct(size, ends);
  neighbours_ = distinct(size, neighbours);
  endings_ = Components<Symbol>(ends_);
  for (const Symbol symbol : grammar.nonterminals()) {
    recursion_.add(endings_.on_cycle(symbol) ? endings_.of(symbol) : none<Component>);
    if (analysis.nullable(symbol)) nullable_.insert(symbol);
  }
}

Outlook Lookahead::make_outlook(Token token) const {
  Outlook outlook;
  outlook.nonterminal_count_ = nonterminal_count_;
  outlook.nonterminals_ = Bits<Symbol>(nonterminal_count_);
  outlook.any_ = token == Token::any;
  if (outlook.any_) {
    for (const Symbol symbol : recursion_.ids()) outlook.nonterminals_.insert(symbol);
  } else if (is_word(token)) {
    outlook.words_ = lexicon_->words_of(token);
    for (const Symbol word : outlook.words_) flood(begins_, begins_[word], outlook.nonterminals_);
  }
  outlook.nonterminals_.merge(nullable_);
  return outlook;
}

Outlook Lookahead::among(std::span<const Symbol> words) const {
  Outlook outlook = at(Token::nothing);
  outlook.words_ = words;
  for (const Symbol word : words)
    outlook.nonterminals_.merge(at(lexicon_->token_of(word)).nonterminals_);
  return outlook;
}

/// What follows a nullable neighbour anywhere is taken to follow it here: too much, but linear.
Bits<Symbol> Lookahead::neighbours_of(const Bits<Symbol>& ended) const {
  Bits<Symbol> next(neighbours_.size());
  for (std::vector<Symbol> todo = ended.members(); !todo.empty();) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    for (const Symbol neighbour : neighbours_[symbol]) {
      if (next.insert(neighbour) && analysis_->nullable(neighbour)) todo.push_back(neighbour);
    }
  }
  return next;
}

std::vector<Symbol> Lookahead::make_wanted(Token token) const {
  Bits<Symbol> ended(ends_.size());
  flood(ends_, lexicon_->words_of(token), ended);
  std::vector<Symbol> wanted = neighbours_of(ended).members();
  wanted.erase(std::ranges::lower_bound(wanted, id_at<Symbol>(nonterminal_count_)), wanted.end());
  return wanted;
}

Bits<Token> Lookahead::make_followers(Component component) const {
  const Grammar& grammar = analysis_->grammar();
  Bits<Symbol> ended(grammar.symbol_count());
  flood(ends_, endings_.members(component), ended);
  const Bits<Symbol> next = neighbours_of(ended);
  Bits<Token> followers(lexicon_->size());
  for (const Symbol word : first_words(next.members())) followers.insert(lexicon_->token_of(word));
  if (ended.contains(grammar.start())) followers.insert(Token::nothing);
  return followers;
}

std::vector<Symbol> Lookahead::first_words(std::span<const Symbol> symbols) const {
  Bits<Symbol> seen(begins_with_.size());
  flood(begins_with_, symbols, seen);
  std::vector<Symbol> words = seen.members();
  words.erase(words.begin(), std::ranges::lower_bound(words, id_at<Symbol>(nonterminal_count_)));
  return words;
}

}  // namespace troupe::detail
