#include "grammar/precedence/variant_builder.hpp"

#include "base/limits/limits.hpp"

namespace troupe::detail::precedence {
namespace {

class VariantBuilder {
 public:
  VariantBuilder(const Productions& productions, const LeftContexts& contexts)
      : productions_(productions),
        contexts_(contexts),
        empty_(productions.empty_bit()),
        first_variant_(productions.grammar().symbol_count()) {}

  GrammarVariants build() {
    const ContextId start = contexts_.start();
    symbol_of({start, 0, productions_.first(contexts_[start].symbol)});
    for (std::size_t i = 0; i < variants_.size(); ++i) {
      const Variant variant = variants_[i];
      for (const LeftContexts::Path& path : contexts_[variant.context].paths) {
        if (path.no_reduction == nullptr || !path.no_reduction->test(variant.follower))
          add_rules(id_at<Symbol>(first_variant_ + i), variant, path);
      }
    }
    drop_unproductive();
    return renumbered();
  }

 private:
  struct Variant {
    bool operator<(const Variant& other) const {
      return std::tie(context, follower, first) <
             std::tie(other.context, other.follower, other.first);
    }

    ContextId context;
    std::size_t follower;  // the bit of a word that stands for all of its class
    WordSet first;
  };

  /// The first symbols of a rule, and how the rest has to begin.
  struct Partial {
    std::vector<Symbol> right;
    WordSet next;
  };

  /// Until they are renumbered, variants come after all of the grammar's symbols.
  bool is_variant(Symbol symbol) const { return raw(symbol) >= first_variant_; }
  std::size_t index_of(Symbol symbol) const { return raw(symbol) - first_variant_; }

  Symbol symbol_of(const Variant& variant) {
    const auto [entry, fresh] =
        known_.try_emplace(variant, id_at<Symbol>(first_variant_ + variants_.size()));
    if (fresh) variants_.push_back(variant);
    return entry->second;
  }

  void add_rules(Symbol left, const Variant& variant, const LeftContexts::Path& path) {
    const std::vector<Symbol>& right = path.production->right;
    auto [entry, fresh] = rests_.try_emplace(path.production);
    if (fresh) entry->second = productions_.suffix_firsts(right);
    const std::vector<WordSet>& rests = entry->second;
    std::vector<Partial> partials{{{}, variant.first & rests[0]}};
    if (partials[0].next.none()) return;
    for (std::size_t i = 0; i < right.size(); ++i) {
      for (Partial& partial : std::exchange(partials, {})) {
        if (path.children[i] == none<ContextId>) {
          partial.right.push_back(right[i]);
          partials.push_back({std::move(partial.right), rests[i + 1]});
          continue;
        }
        extend(partial, {path.children[i], variant.follower, productions_.first(right[i])},
               rests[i + 1], partials);
      }
      spend(partials.size());
    }
    spend(1);
    for (Partial& partial : partials)
      rules_.push_back({path.production->origin, left, std::move(partial.right)});
  }

  /// Adds `child`, which has all its words and its parent's follower so far. `rest` is how the
  /// symbols after it can begin.
  void extend(const Partial& partial, Variant child, const WordSet& rest,
              std::vector<Partial>& longer) {
    const bool nullable = child.first.test(empty_);
    const bool may_be_empty = nullable && rest.is_subset_of(partial.next);
    child.first &= partial.next;
    child.first.set(empty_, may_be_empty);
    if (child.first.any()) split_by_follower(partial, child, rest, longer);
    if (!nullable || may_be_empty) return;
    child.first.reset().set(empty_);
    split_by_follower(partial, child, rest & partial.next, longer);
  }

  void split_by_follower(const Partial& partial, const Variant& child, const WordSet& rest,
                         std::vector<Partial>& longer) {
    const std::vector<std::size_t>& classes = contexts_[child.context].followers;
    std::map<std::size_t, WordSet> groups;
    for (auto bit = rest.find_first(); bit != WordSet::npos; bit = rest.find_next(bit)) {
      const std::size_t follower = classes[bit == empty_ ? child.follower : bit];
      groups.try_emplace(follower, rest.size()).first->second.set(bit);
    }
    poll_budget(groups.size() * (1 + partial.right.size() / 16));
    for (auto& [follower, words] : groups) {
      longer.push_back({partial.right, std::move(words)});
      longer.back().right.push_back(symbol_of({child.context, follower, child.first}));
    }
  }

  void spend(std::size_t occurrences) {
    poll_budget(occurrences);
    if ((occurrences_ += occurrences) > limits::precedence_occurrences)
      refuse_size(productions_.grammar(), limits::precedence_occurrences, "symbol occurrences");
  }

  void drop_unproductive() {
    Lists<std::size_t, std::size_t>::Pairs pairs;
    std::vector<std::size_t> missing(rules_.size());
    std::vector<std::size_t> todo;
    for (std::size_t i = 0; i < rules_.size(); ++i) {
      for (const Symbol symbol : rules_[i].right) {
        if (!is_variant(symbol)) continue;
        pairs.emplace_back(index_of(symbol), i);
        ++missing[i];
      }
      if (missing[i] == 0) todo.push_back(i);
    }
    const Lists<std::size_t, std::size_t> users(variants_.size(), pairs);
    std::vector<bool> productive(variants_.size());
    while (!todo.empty()) {
      const std::size_t left = index_of(rules_[todo.back()].left);
      todo.pop_back();
      if (productive[left]) continue;
      productive[left] = true;
      for (const std::size_t user : users[left]) {
        if (--missing[user] == 0) todo.push_back(user);
      }
    }
    std::erase_if(rules_, [&](const GrammarVariants::Rule& rule) {
      return std::ranges::any_of(rule.right, [&](Symbol symbol) {
        return is_variant(symbol) && !productive[index_of(symbol)];
      });
    });
  }

  /// Keeps what the start symbol reaches, with the rules in the order of their origins.
  GrammarVariants renumbered() {
    Graph<std::size_t>::Pairs edges;
    for (const GrammarVariants::Rule& rule : rules_) {
      for (const Symbol symbol : rule.right) {
        if (is_variant(symbol)) edges.emplace_back(index_of(rule.left), index_of(symbol));
      }
    }
    Bits<std::size_t> reached(variants_.size());
    flood<std::size_t>({variants_.size(), edges}, std::array<std::size_t, 1>{0}, reached);
    GrammarVariants made;
    std::vector<Symbol> numbers(variants_.size());
    for (const std::size_t i : reached.members())
      numbers[i] = made.origins.add(productions_[contexts_[variants_[i].context].symbol].origin);
    const auto number = [&](Symbol symbol) {
      if (is_variant(symbol)) return numbers[index_of(symbol)];
      return id_at<Symbol>(raw(symbol) - productions_.grammar().nonterminal_count() +
                           made.origins.size());
    };
    for (GrammarVariants::Rule& rule : rules_) {
      if (!reached.contains(index_of(rule.left))) continue;
      std::ranges::transform(rule.right, rule.right.begin(), number);
      made.rules.push_back({rule.origin, number(rule.left), std::move(rule.right)});
    }
    std::ranges::stable_sort(made.rules, {}, &GrammarVariants::Rule::origin);
    return made;
  }

  const Productions& productions_;
  const LeftContexts& contexts_;
  std::size_t empty_;
  std::size_t first_variant_;
  std::vector<Variant> variants_;
  std::map<Variant, Symbol> known_;
  std::map<const Production*, std::vector<WordSet>> rests_;
  std::vector<GrammarVariants::Rule> rules_;
  std::size_t occurrences_ = 0;
};

}  // namespace

GrammarVariants build_variants(const Productions& productions, const LeftContexts& contexts) {
  return VariantBuilder(productions, contexts).build();
}

}  // namespace troupe::detail::precedence
