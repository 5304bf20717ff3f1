// The public `Alignment`, `Deviations` and `LogSummary`, which spell the moves of an alignment.

#include "runtime/api/handles.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe {
namespace {

using MoveKind = detail::plans::Move::Kind;

std::vector<Move> spelled_moves(const detail::plans::Moves& moves,
                                std::span<const std::string_view> texts,
                                const detail::Grammar& grammar) {
  std::vector<Move> all;
  all.reserve(moves.size());
  for (auto text = texts.begin(); const auto& [kind, word] : moves) {
    Move& move = all.emplace_back();
    if (kind != MoveKind::insert) move.log = *text++;
    if (kind != MoveKind::skip) move.model = move.log ? *move.log : grammar.word_label(word);
  }
  return all;
}

double fitness_of(std::size_t cost, std::size_t worst_cost) {
  return worst_cost == 0 ? 1 : 1 - static_cast<double>(cost) / static_cast<double>(worst_cost);
}

const detail::plans::Moves& moves_in(const detail::ResultData& data) {
  const std::optional<detail::plans::Moves>& moves = data.succeeded().moves;
  if (!moves) throw Error("the query did not ask for the alignment");
  return *moves;
}

}  // namespace

const detail::plans::Aligner& detail::ParserData::aligner(std::string_view purpose) const {
  plans::require_plain_rules(*grammar->language, semantics.filter != nullptr, purpose);
  if (const auto* const local = dynamic_cast<const LocalBackend*>(backend.get()))
    return local->aligner();
  return *lazy_aligner.get([&] { return std::make_unique<plans::Aligner>(*grammar->language); });
}

const detail::plans::PlanRecognizer& detail::ParserData::recognizer(
    std::string_view purpose) const {
  plans::require_plain_rules(*grammar->language, semantics.filter != nullptr, purpose);
  return *lazy_recognizer.get(
      [&] { return std::make_unique<plans::PlanRecognizer>(*grammar->language); });
}

Deviations detail::deviations_of(const ParserData& parser, std::span<const Token> words,
                                 std::span<const std::string_view> texts, bool has_own_next) {
  const Language& language = *parser.grammar->language;
  const plans::Moves moves = parser.recognizer("deviations").align(words);
  Deviations found{cost_of(moves), spelled_moves(moves, texts, language.grammar)};
  if (has_own_next && found.cost == 0) return found;
  const auto engine = parser.recovery_engine().make_parser({});
  engine->open({});
  for (std::size_t at = 0; const Token word : model_side(moves, words, language.lexicon))
    engine->insert(at++, word);
  run_to_end(*engine);
  found.next = names_of(language.grammar, engine->viable_prefix().next);
  return found;
}

Alignment Parser::align(Sentence sentence) const {
  return analyse(std::move(sentence), {Query::Scope::alignment}).alignment();
}

Alignment Result::alignment() const {
  const detail::plans::Moves& moves = moves_in(*data_);
  return {cost_of(moves), fitness_of(cost_of(moves), length() + data_->shortest),
          spelled_moves(moves, data_->words(), data_->input->language().grammar)};
}

void LogSummary::add(const Result& aligned) {
  const detail::ResultData& data = detail::Access::data(aligned);
  const detail::plans::Moves& moves = moves_in(data);
  const detail::Language& language = data.input->language();
  // An event may spell its activity otherwise than the grammar does.
  const auto activity_of = [&](std::string_view text) -> Activity& {
    for (const detail::Symbol word : language.lexicon.words_of(language.lexicon.token_of(text))) {
      // A regular expression is an activity only if a rule names it.
      const std::string& label = language.grammar.word_label(word);
      if (!language.grammar.is_pattern(word) || label != language.grammar.name(word))
        return activities_[label];
    }
    return activities_[std::string(text)];
  };
  for (auto text = data.words().begin(); const auto& [kind, word] : moves) {
    if (kind == MoveKind::match) ++activity_of(*text++).matched;
    if (kind == MoveKind::skip) ++activity_of(*text++).skipped;
    if (kind == MoveKind::insert) ++activities_[language.grammar.word_label(word)].inserted;
  }
  const std::size_t cost = cost_of(moves);
  const std::size_t worst_cost = aligned.length() + data.shortest;
  ++cases_;
  if (cost == 0) ++fitting_cases_;
  cost_ += cost;
  worst_cost_ += worst_cost;
  fitness_sum_ += fitness_of(cost, worst_cost);
}

double LogSummary::fitness() const { return fitness_of(cost_, worst_cost_); }

double LogSummary::mean_fitness() const {
  return cases_ == 0 ? 1 : fitness_sum_ / static_cast<double>(cases_);
}

}  // namespace troupe
