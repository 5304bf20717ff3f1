// The public `Result`, which is a view of a `ParseResult`.

#include "base/containers/sorted.hpp"
#include "forest/queries/tree_selection.hpp"
#include "runtime/api/diagnosis.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

void require_words(const detail::ParsedInput& input, std::size_t length) {
  if (input.kind == detail::ParsedInput::Kind::session && input.sentence.words.size() != length)
    throw Error("the session's question did not ask for the words or the error");
}

/// With `Tokens::all` the engine has parsed a lattice. This turns its result into that of the text.
void conclude_cuts(detail::ResultData& data) {
  const detail::ParsedInput& input = *data.input;
  const detail::ParsedInput::Cuts& cuts = *input.cuts();
  detail::ParseResult& found = data.found;
  const detail::ScopedBudget budget = data.budget();
  found.forest = cuts.graph.restore(found.forest);
  found.count = detail::TreeCounter().count(found.forest);
  if (found.forest.roots.empty()) {
    found.length = input.words().size();
    // If the grammar has a sentence there, the filter has rejected it.
    found.viable_prefix =
        cuts.found.has_sentence ? detail::ViablePrefix{found.length, {}, true} : cuts.found.prefix;
    found.status = status_without_tree(found.viable_prefix, found.length);
    return;
  }
  detail::TreeSelection first(input.language().grammar, found.forest, found.count, 1, false);
  for (const detail::TreeNode& node : *first.next()) {
    if (node.is_word()) data.first_cut.push_back(cuts.found.arc_words[node.from]);
  }
  found.length = data.first_cut.size();
  found.status = Status::complete;
}

/// The engine has parsed the repaired sentence, but the status is that of the text.
void conclude_recovery(detail::ResultData& data) {
  const detail::text::SyntaxError& first = data.input->recovered()->errors.front();
  data.found.length = data.input->words().size();
  data.found.viable_prefix = first.prefix;
  data.found.status = first.word ? Status::dead : Status::incomplete;
}

}  // namespace

detail::Demand detail::demand_for(const Query& query) {
  switch (query.scope) {
    case Query::Scope::anything: return {Demand::Trees::later};
    case Query::Scope::count: return Demand::count_only();
    case Query::Scope::trees:
      return Demand::listing(query.trees.most, query.trees.best, query.count, query.total_weight);
    case Query::Scope::alignment: return {.trees = Demand::Trees::none, .alignment = true};
    default: return {};
  }
}

Result detail::Access::result(std::shared_ptr<const ResultData> data) {
  Result result;
  result.data_ = std::move(data);
  return result;
}

std::shared_ptr<detail::ResultData> detail::result_data(const std::shared_ptr<ParserData>& parser,
                                                        std::shared_ptr<const ParsedInput> input,
                                                        const Query& query, ParseResult found) {
  if (found.answers && found.answers->chart) {
    // The chart needs the parser's wiring and threads, and goes first.
    const auto both =
        std::make_shared<std::pair<std::shared_ptr<ParserData>, std::shared_ptr<StoredChart>>>(
            parser, std::move(found.answers->chart));
    found.answers->chart = {both, both->second.get()};
  }
  auto data = std::make_shared<ResultData>();
  data->input = std::move(input);
  data->query = query;
  data->found = std::move(found);
  try {
    if (data->found.moves) data->shortest = parser->aligner().shortest();
    if (!data->found.failure && data->input->cuts() != nullptr) conclude_cuts(*data);
    if (!data->found.failure && data->input->recovered() != nullptr) conclude_recovery(*data);
  } catch (const Error&) {
    data->found = {.failure = std::current_exception()};
  }
  return data;
}

std::exception_ptr Result::failure() const { return data_->found.failure; }
bool Result::rolled_back() const { return data_->found.rolled_back; }
const Sentence& Result::sentence() const { return data_->input->sentence; }
const std::string& Result::steps() const { return data_->found.steps; }

Work Result::work() const {
  const detail::MessageCounts& counts = data_->found.message_counts;
  return {counts.messages, counts.anti_messages, counts.rejected};
}

std::vector<TraceEntry> Result::trace() const {
  std::vector<TraceEntry> entries;
  for (const auto& [sender, receiver, anti, wave, kind] : data_->found.trace)
    entries.push_back({sender, receiver, anti, wave, std::string(kind)});
  return entries;
}

Status Result::status() const { return data_->parsed().status; }
std::size_t Result::length() const { return data_->succeeded().length; }

std::vector<std::string> Result::words() const {
  const detail::ParsedInput& input = *data_->input;
  require_words(input, length());
  if (input.is_graph()) return {};
  return {data_->words().begin(), data_->words().end()};
}

Forest Result::forest() const {
  data_->parsed();
  return detail::Access::forest(data_);
}

const std::optional<ParseError>& Result::error() const {
  const detail::ParseResult& found = data_->parsed();
  const detail::ParsedInput& input = *data_->input;
  return data_->error.get([&]() -> std::optional<ParseError> {
    if (found.status == Status::complete) return std::nullopt;
    if (input.is_graph())
      return ParseError{.message = data_->no_parse_message, .source = input.sentence.source};
    require_words(input, found.length);
    if (input.recovered() != nullptr) return diagnose(input, input.recovered()->errors.front());
    return diagnose(input, found.viable_prefix);
  });
}

const std::vector<ParseError>& Result::errors() const {
  return data_->errors.get([&] {
    std::vector<ParseError> all;
    if (error()) all.push_back(*error());
    const detail::text::RecoveredText* const recovered = data_->input->recovered();
    if (recovered == nullptr) return all;
    const detail::ScopedBudget budget = data_->budget();
    for (const detail::text::SyntaxError& found : std::span(recovered->errors).subspan(1)) {
      detail::check_budget();
      all.push_back(diagnose(*data_->input, found));
    }
    return all;
  });
}

std::vector<std::string> Result::next(bool with_regular_expressions) const {
  const detail::Grammar& grammar = data_->input->language().grammar;
  std::vector<std::string> words;
  if (status() == Status::dead) return words;
  for (const detail::Symbol word : data_->found.viable_prefix.next) {
    if (with_regular_expressions || !grammar.is_pattern(word)) words.push_back(grammar.name(word));
  }
  return words;
}

std::vector<std::string> Result::next_labels() const {
  std::vector<std::string> labels;
  if (status() == Status::dead) return labels;
  for (const detail::Symbol word : data_->found.viable_prefix.next)
    labels.push_back(data_->input->language().grammar.word_label(word));
  detail::sort_unique(labels);
  return labels;
}

const std::vector<std::vector<std::string>>& Result::fills() const {
  data_->parsed();
  return data_->fills;
}

std::vector<Tree> Result::pieces() const {
  if (length() > 0 && data_->found.pieces.empty())
    throw Error(
        "the pieces were not asked for; a session's question or Parser::recover gives them");
  return detail::Access::pieces(data_->input, data_->found.pieces, data_->found.forest);
}

const std::optional<std::vector<std::string>>& Result::incomplete_trees() const {
  return data_->parsed().incomplete;
}

const std::optional<Completion>& Result::completion() const {
  data_->parsed();
  return data_->completion;
}

const std::optional<std::vector<PathNode>>& Result::path() const {
  data_->parsed();
  return data_->path;
}

const std::optional<Recognition>& Result::recognition() const {
  data_->parsed();
  return data_->recognition;
}

const std::optional<Deviations>& Result::deviations() const {
  data_->parsed();
  return data_->deviations;
}

const std::optional<std::vector<Refusal>>& Result::refusals() const {
  data_->parsed();
  return data_->refusals;
}

std::optional<OpenGoals> Result::goals() const {
  const std::optional<detail::Goals>& goals = data_->parsed().goals;
  if (!goals) return std::nullopt;
  const detail::Grammar& grammar = data_->input->language().grammar;
  return OpenGoals{names_of(grammar, goals->may), names_of(grammar, goals->must)};
}

}  // namespace troupe
