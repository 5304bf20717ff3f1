// The public `Session`.

#include "runtime/api/handles.hpp"

namespace troupe {

void detail::apply(const SessionEdit& edit, EditBuffer& buffer) {
  switch (edit.kind) {
    case SessionEdit::Kind::push: return buffer.push(edit.word);
    case SessionEdit::Kind::pop: return buffer.pop();
    case SessionEdit::Kind::put: return buffer.put(edit.at, edit.word);
    case SessionEdit::Kind::erase: return buffer.erase(edit.at);
    case SessionEdit::Kind::insert: return buffer.insert(edit.at, edit.word);
    case SessionEdit::Kind::remove: return buffer.remove(edit.at);
    case SessionEdit::Kind::reset: return buffer.assign({});
  }
}

struct Session::Data {
  /// Begins with no words, and frees all that earlier ones took.
  void start() {
    const detail::Language& language = *parser->grammar->language;
    detail::TreeWatcher watcher;
    if (observer) {
      watcher = [this, &grammar = language.grammar](const detail::TreeChange& change) {
        if (grammar.is_helper(change.symbol)) return;
        observer(
            {change.appeared, grammar.name(change.symbol), change.from, change.to, change.value});
      };
    }
    task.reset();
    task = parser->backend->make_session(std::move(watcher), on_answer);
    buffer.emplace(
        language, [this](const detail::Edit& edit) { task->post(edit); }, parser->max_words);
  }

  std::shared_ptr<detail::ParserData> parser;
  Observer observer;
  std::function<void()> on_answer;
  std::optional<detail::EditBuffer> buffer;
  std::unique_ptr<detail::SessionTask> task;
};

Session Parser::session(Observer observer) const {
  return notifying_session({}, std::move(observer));
}

Session Parser::notifying_session(std::function<void()> on_answer, Observer observer) const {
  auto data = std::make_unique<Session::Data>(
      Session::Data{data_, std::move(observer), std::move(on_answer)});
  data->start();
  return Session(std::move(data));
}

Session::Session(std::unique_ptr<Data> data) : data_(std::move(data)) {}
Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

void Session::push(std::string_view word) { data_->buffer->push(word); }
void Session::pop() { data_->buffer->pop(); }
void Session::put(std::size_t at, std::string_view word) { data_->buffer->put(at, word); }
void Session::erase(std::size_t at) { data_->buffer->erase(at); }
void Session::insert(std::size_t at, std::string_view word) { data_->buffer->insert(at, word); }
void Session::remove(std::size_t at) { data_->buffer->remove(at); }
void Session::reset() { data_->start(); }
void Session::assign(const std::vector<std::string>& words) { data_->buffer->assign(words); }

void Session::apply(const SessionEdit& edit) {
  if (edit.kind == SessionEdit::Kind::reset) return reset();
  detail::apply(edit, *data_->buffer);
}

Task Session::ask(const Question& question) {
  Sentence sentence{.source = "<session>", .normalised = true};
  if (question.forest || question.pieces || question.error) sentence.words = data_->buffer->words();
  return detail::Access::pending(
      data_->parser,
      std::make_shared<detail::ParsedInput>(data_->parser->grammar, std::move(sentence),
                                            detail::ParsedInput::Kind::session),
      {question.forest ? Query::Scope::forest : Query::Scope::count},
      data_->task->ask(
          {question.forest, question.pieces, question.skippable, question.incomplete_trees}));
}

State Session::state() {
  const Result result = ask().get();
  OpenGoals goals = result.goals().value_or(OpenGoals());
  const Work work = result.work();
  return {result.status(), result.length(),           result.forest().count(),
          result.next(),   std::move(goals.possible), std::move(goals.certain),
          work.messages,   work.anti_messages,        work.rejected};
}

Forest Session::forest() { return ask({.forest = true}).get().forest(); }
std::vector<Tree> Session::pieces() { return ask({.pieces = true}).get().pieces(); }

}  // namespace troupe
