// The public `Grammar`, `Parser` and `Session`.

#include "grammar/formats/reader.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"
#include "runtime/api/access.hpp"
#include "runtime/api/live_sentence.hpp"
#include "runtime/tasks/local_batch.hpp"
#include "runtime/tasks/local_session.hpp"

namespace troupe {

using detail::Access;
using detail::LineReader;

troupe::Grammar Access::grammar(SharedLanguage language) {
  troupe::Grammar grammar;
  grammar.language_ = std::move(language);
  return grammar;
}

Grammar Grammar::load(const std::string& path, std::string_view start, Case letters) {
  return Access::grammar(std::make_shared<detail::Language>(
      read_grammar(LineReader::open(path), start, detail::beside(path)), letters == Case::ignored));
}

Grammar Grammar::from_text(std::string_view text, std::string_view start, Case letters) {
  return Access::grammar(std::make_shared<detail::Language>(
      read_grammar(LineReader::of_text(text, "<text>"), start), letters == Case::ignored));
}

struct Parser::Data {
  Data(Access::SharedLanguage shared, const Options& options, Semantics semantics)
      : language(std::move(shared)), engine(language, options, std::move(semantics)) {
    if (engine.filtered()) language->lexicon.name_all();
  }

  Access::SharedLanguage language;
  detail::Engine engine;
};

struct Session::Data {
  void start() {
    detail::TreeWatcher watcher;
    if (observer) {
      watcher = [this](const detail::TreeChange& change) {
        if (parser->language->grammar.is_helper(change.symbol)) return;
        observer({change.appeared, parser->language->grammar.name(change.symbol), change.from,
                  change.to, change.value});
      };
    }
    sentence.reset();
    sentence = std::make_unique<detail::LiveSentence>(
        *parser->language, make_local_driver(parser->engine, std::move(watcher)));
  }

  detail::Snapshot ask(detail::Question question) const {
    auto answer = sentence->ask(question);
    detail::wait_for(answer, {});
    return answer.get();
  }

  Access::SharedOrigin origin() const {
    return std::make_shared<detail::Origin>(parser->language, sentence->words());
  }

  std::shared_ptr<Parser::Data> parser;
  Observer observer;
  std::unique_ptr<detail::LiveSentence> sentence;
};

Parser::Parser(const Grammar& grammar, const Options& options, Semantics semantics) {
  data_ = std::make_shared<Data>(Access::language(grammar), options, std::move(semantics));
}

Forest Parser::parse(std::string_view sentence, Tokens tokens) const {
  const std::string text = detail::clean_text(sentence);
  detail::LocalBatch batch(data_->engine, {detail::Demand::Trees::later});
  const detail::Lexicon& lexicon = data_->language->lexicon;
  batch.submit(cut_tokens(lexicon, text, tokens));
  const auto words =
      lexicon.is_loose() ? cut_words(lexicon, text, tokens) : std::vector<std::string_view>();
  std::vector<detail::Outcome> outcomes;
  while (outcomes.empty()) outcomes = batch.take(std::chrono::seconds(1));
  detail::Outcome& outcome = outcomes.front();
  if (outcome.failure) std::rethrow_exception(outcome.failure);
  std::shared_ptr<detail::StoredChart> chart;
  if (outcome.extract) {
    // The chart needs the parser's wiring and threads, and goes first.
    const auto both = std::make_shared<std::pair<std::shared_ptr<Data>, decltype(chart)>>(
        data_, std::move(outcome.extract->chart));
    chart = {both, both->second.get()};
  }
  return Access::forest(std::make_shared<detail::Origin>(
                            data_->language, std::vector<std::string>(words.begin(), words.end())),
                        std::move(outcome.forest), std::move(outcome.count), std::move(chart));
}

Session Parser::session(Observer observer) const {
  auto data = std::make_unique<Session::Data>(Session::Data{data_, std::move(observer), nullptr});
  data->start();
  return Session(std::move(data));
}

Session::Session(std::unique_ptr<Data> data) : data_(std::move(data)) {}
Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

void Session::push(std::string_view word) { data_->sentence->push(word); }
void Session::pop() { data_->sentence->pop(); }
void Session::put(std::size_t at, std::string_view word) { data_->sentence->put(at, word); }
void Session::erase(std::size_t at) { data_->sentence->erase(at); }
void Session::insert(std::size_t at, std::string_view word) { data_->sentence->insert(at, word); }
void Session::remove(std::size_t at) { data_->sentence->remove(at); }
void Session::reset() { data_->start(); }

State Session::state() {
  detail::Snapshot snapshot = data_->ask({});
  const auto names = [&](const std::vector<detail::Symbol>& symbols) {
    return names_of(data_->parser->language->grammar, symbols);
  };
  const detail::Goals goals = snapshot.goals.value_or(detail::Goals());
  return {snapshot.status,           snapshot.length,
          std::move(snapshot.count), names(snapshot.prospect.next),
          names(goals.may),          names(goals.must),
          snapshot.traffic.messages, snapshot.traffic.anti_messages,
          snapshot.traffic.rejected};
}

Forest Session::forest() {
  detail::Snapshot snapshot = data_->ask({.forest = true});
  return Access::forest(data_->origin(), std::move(snapshot.forest), std::move(snapshot.count));
}

std::vector<Tree> Session::pieces() {
  std::vector<Tree> pieces;
  detail::Snapshot snapshot = data_->ask({.pieces = true});
  const Access::SharedOrigin origin = data_->origin();
  for (auto& [from, tree] : snapshot.pieces) {
    if (tree.empty())
      tree.push_back(
          {detail::none<detail::Symbol>, detail::none<detail::RuleId>, from, from + 1, {}, 0});
    pieces.push_back(Access::tree(origin, std::move(tree), snapshot.forest.values));
  }
  return pieces;
}

}  // namespace troupe
