#include "runtime/api/session_answer.hpp"

#include "base/containers/sorted.hpp"
#include "runtime/api/diagnosis.hpp"
#include "runtime/api/refusals.hpp"
#include "runtime/api/tree_path.hpp"

namespace troupe::detail {
namespace {

Sentence session_sentence(Tokens way) {
  return {.tokens = way,
          .source = "<session>",
          .show_column = way != Tokens::declared,
          .normalised = true};
}

}  // namespace

SessionAnswer::SessionAnswer(std::shared_ptr<ParserData> parser, const Question& question,
                             Tokens way)
    : parser_(std::move(parser)),
      question_(question),
      way_(way),
      query_{question.forest || question.path ? Query::Scope::forest : Query::Scope::count},
      input_(parser_->input(session_sentence(way), ParsedInput::Kind::session, question.stop)) {}

void SessionAnswer::set_words(std::vector<std::string> words) {
  Sentence sentence = session_sentence(way_);
  sentence.words = std::move(words);
  input_ = parser_->input(std::move(sentence), ParsedInput::Kind::session, question_.stop);
}

void SessionAnswer::set_completion(const text::Completion& found) {
  const Grammar& grammar = input_->language().grammar;
  troupe::Completion& made = completion_.emplace(troupe::Completion{.replace_from = found.from});
  for (const Symbol word : found.words) {
    if (grammar.is_pattern(word)) {
      made.expressions.push_back(grammar.word_label(word));
    } else {
      made.words.push_back(text::spelling(input_->language(), word, way_));
    }
  }
  for (const Symbol symbol : found.symbols) {
    if (!grammar.is_helper(symbol)) made.symbols.push_back(grammar.name(symbol));
  }
  for (const Symbol word : found.begun) made.begun_expressions.push_back(grammar.word_label(word));
  sort_unique(made.begun_expressions);
  sort_unique(made.words);
  sort_unique(made.expressions);
  sort_unique(made.symbols);
}

void SessionAnswer::set_tokens(std::span<const Token> words,
                               std::span<const std::string_view> texts) {
  const ScopedBudget budget(limits());
  if (question_.recognition)
    recognition_ = parser_->recognizer("goals").recognise(words, texts, *question_.recognition);
  if (question_.deviations)
    deviations_ = deviations_of(*parser_, words, texts, way_ == Tokens::declared);
  if (question_.refusals) refusals_ = find_refusals(*parser_, words);
}

void SessionAnswer::place_refusals(const text::LexedText& lexed) {
  if (!refusals_) return;
  for (Refusal& refusal : *refusals_) {
    refusal.end = refusal.to == 0 ? 0 : lexed.text.typed_offset(lexed.word(refusal.to - 1).end);
    refusal.start = refusal.from == refusal.to
                        ? refusal.end
                        : lexed.text.typed_offset(lexed.word(refusal.from).start);
  }
}

void SessionAnswer::set_errors(const text::LexedText& lexed) {
  length_ = lexed.total().words;
  for (std::size_t number = 0; number < lexed.total().repairs; ++number) {
    check_budget();
    auto [word, prefix] = lexed.error(number);
    if (number == 0) first_prefix_ = prefix;
    errors_.push_back(diagnose(*input_, lexed, std::move(prefix), word));
  }
}

std::shared_ptr<ParsedInput> SessionAnswer::input_with(const EditableText& text) const {
  Sentence sentence = session_sentence(way_);
  sentence.text = text.normalised();
  if (text.typed() != text.normalised()) sentence.typed = text.typed();
  return parser_->input(std::move(sentence), ParsedInput::Kind::sentence, question_.stop);
}

ParseInput SessionAnswer::parse_whole(const text::LexedText& lexed) {
  input_ = input_with(lexed.text);
  query_.recover = true;
  return parser_->task_input(*input_, query_);
}

std::shared_ptr<ResultData> SessionAnswer::operator()(ParseResult found) {
  std::shared_ptr<ResultData> data = result_data(parser_, input_, query_, std::move(found));
  try {
    if (!data->found.failure) conclude(data);
  } catch (const Error&) {
    data->found = {.failure = std::current_exception()};
  }
  return data;
}

void SessionAnswer::conclude(const std::shared_ptr<ResultData>& data) {
  data->completion = std::move(completion_);
  data->recognition = std::move(recognition_);
  if (deviations_ && deviations_->cost == 0 && way_ == Tokens::declared)
    deviations_->next = names_of(input_->language().grammar, data->found.viable_prefix.next);
  data->deviations = std::move(deviations_);
  data->refusals = std::move(refusals_);
  if (is_edited_text()) take_text(*data);
  if (ends_inside_word_ && data->found.status == Status::dead)
    data->found.status = Status::incomplete;
  if (!path_at_) return;
  if (data->found.path) {
    data->path = path_in_text(input_->language().grammar, *lexed_, *data->found.path, *path_at_);
  } else {
    const std::vector<troupe::Tree> first = Access::forest(data).trees(1);
    data->path.emplace();
    if (!first.empty())
      data->path = path_in_tree(Access::data(first[0]).first, *path_at_, way_ != Tokens::declared);
  }
  if (!question_.forest) data->query.scope = Query::Scope::count;
}

void SessionAnswer::take_text(ResultData& data) {
  ParseResult& found = data.found;
  if (question_.forest || question_.pieces || question_.error || (path_at_ && !found.path)) {
    const ScopedBudget budget = data.budget();
    const std::shared_ptr<ParsedInput> input = input_with(lexed_->text);
    text::RecoveredText words = lexed_->recovered(input->sentence.text);
    if (question_.pieces) words.errors.clear();  // the engine has had the words without repairs
    input->adopt(std::move(words));
    data.input = input;
  }
  if (!errors_.empty()) {
    found.length = length_;
    found.viable_prefix = std::move(first_prefix_);
    found.status = errors_.front().word ? Status::dead : Status::incomplete;
    // The tree of the repaired sentence is listed by its own count, which the result hides.
    if (data.input->recovered() == nullptr) found.count = "0";
  } else if (found.status != Status::complete) {
    take_engine_error(found);
  }
  data.error.get([&] { return errors_.empty() ? std::nullopt : std::optional(errors_.front()); });
  data.errors.get([&] { return std::move(errors_); });
}

void SessionAnswer::take_engine_error(const ParseResult& found) {
  const ScopedBudget budget(limits());
  const ViablePrefix& prefix = found.viable_prefix;
  const Word word = prefix.length < found.length ? lexed_->word(prefix.length) : Word();
  errors_.push_back(diagnose(*input_, *lexed_, prefix, word));
  const std::size_t at = prefix.length == 0 ? 0 : lexed_->word(prefix.length - 1).end;
  ends_inside_word_ =
      !word.is_end() && text::Completer(input_->tokenizer(), lexed_->text.normalised(), way_)
                            .is_open_word(at, prefix.next);
}

}  // namespace troupe::detail
