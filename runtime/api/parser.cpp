// The public `Grammar`, `Parser` and `Session`.

#include <fmt/format.h>

#include "grammar/limits.hpp"
#include "grammar/reader.hpp"
#include "grammar/text/unicode.hpp"
#include "runtime/api/access.hpp"
#include "runtime/live_sentence.hpp"
#include "runtime/local_batch.hpp"
#include "runtime/local_driver.hpp"

namespace troupe {

using detail::Access;
using detail::LineReader;

troupe::Grammar Access::grammar(SharedLanguage language) {
  troupe::Grammar grammar;
  grammar.language_ = std::move(language);
  return grammar;
}

Grammar Grammar::load(const std::string& path, std::string_view start) {
  return Access::grammar(
      std::make_shared<detail::Language>(read_grammar(LineReader::open(path), start)));
}

Grammar Grammar::from_text(std::string_view text, std::string_view start) {
  return Access::grammar(
      std::make_shared<detail::Language>(read_grammar(LineReader::of_text(text, "<text>"), start)));
}

struct Parser::Data {
  Data(Access::SharedLanguage shared, const Options& options, Semantics semantics)
      : language(std::move(shared)), engine(language, options, std::move(semantics)) {}

  Access::SharedLanguage language;
  detail::Engine engine;
};

struct Session::Data {
  void start() {
    detail::TreeWatcher watcher;
    if (observer) {
      watcher = [this](const detail::TreeChange& change) {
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

  std::shared_ptr<Parser::Data> parser;
  Observer observer;
  std::unique_ptr<detail::LiveSentence> sentence;
};

Parser::Parser(const Grammar& grammar, const Options& options, Semantics semantics) {
  if (options.threads > detail::limits::threads) {
    throw LimitError(fmt::format("{} threads are past the limit of {}", options.threads,
                                 detail::limits::threads));
  }
  data_ = std::make_shared<Data>(Access::language(grammar), options, std::move(semantics));
}

Forest Parser::parse(std::string_view sentence) const {
  const std::string text = detail::clean_text(sentence);
  detail::LocalBatch batch(data_->engine, true);
  batch.submit(data_->language->tokens_of(text));
  std::vector<detail::Outcome> outcomes;
  while (outcomes.empty()) outcomes = batch.take(std::chrono::seconds(1));
  detail::Outcome& outcome = outcomes.front();
  if (outcome.failure) std::rethrow_exception(outcome.failure);
  return Access::forest(data_->language, std::move(outcome.forest), std::move(outcome.count));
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
  State state{snapshot.status,           snapshot.length,
              std::move(snapshot.count), {},
              snapshot.traffic.messages, snapshot.traffic.anti_messages,
              snapshot.traffic.rejected};
  for (const detail::Symbol word : snapshot.prospect.next) {
    state.next.push_back(data_->parser->language->grammar.name(word));
  }
  return state;
}

Forest Session::forest() {
  detail::Snapshot snapshot = data_->ask({.forest = true});
  return Access::forest(data_->parser->language, std::move(snapshot.forest),
                        std::move(snapshot.count));
}

std::vector<Tree> Session::pieces() {
  std::vector<Tree> pieces;
  detail::Snapshot snapshot = data_->ask({.pieces = true});
  for (detail::Piece& piece : snapshot.pieces) {
    pieces.push_back(
        piece.tree.empty()
            ? Access::word(data_->sentence->words()[piece.from], piece.from)
            : Access::tree(data_->parser->language, std::move(piece.tree), snapshot.forest.values));
  }
  return pieces;
}

}  // namespace troupe
