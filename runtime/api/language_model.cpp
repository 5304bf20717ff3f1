#include "troupe/language_model.hpp"

#include <numbers>

#include "agents/intersect/prefix_weights.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {

struct LanguageModel::Data {
  std::shared_ptr<const detail::LoadedGrammar> grammar;
  detail::Budget::Limits limits;
  detail::intersect::PrefixWeights weights;
};

LanguageModel::LanguageModel(const Grammar& grammar, const Limits& limits) {
  const auto& loaded = detail::Access::data(grammar);
  const std::string& file = loaded->language->grammar.source();
  if (grammar.summary().kind != GrammarSummary::Kind::context_free) {
    throw Error(file +
                ": prefix probabilities take no grammar with shuffles, arguments or features");
  }
  const auto own = detail::Budget::Limits::of(limits);
  const auto loading = own.for_loading(file + ": summing the grammar's weights");
  const detail::ScopedBudget budget(loading);
  data_ = std::make_shared<Data>(
      Data{loaded, own, detail::intersect::PrefixWeights(*loaded->language)});
}

Surprisals LanguageModel::surprisals(const Sentence& sentence) const {
  const detail::ScopedBudget budget(data_->limits);
  const detail::ParsedInput input(data_->grammar, sentence);
  if (input.is_cut_in_all_ways())
    throw Error("a surprisal is that of one word, so use the option tokens = lex");
  Surprisals found{.log_prefix_probabilities = data_->weights.logs_of(input.tokens())};
  found.words.assign(input.words().begin(), input.words().end());
  for (double before = 0; const double log : found.log_prefix_probabilities) {
    // Rounding may put a word that is certain a little below 0.
    const double bits = (std::exchange(before, log) - log) / std::numbers::ln2;
    found.bits.push_back(bits < 0 ? 0 : bits);
  }
  return found;
}

}  // namespace troupe
