// The public `Session`.

#include <fmt/format.h>

#include "runtime/api/session_answer.hpp"
#include "runtime/api/text_session.hpp"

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
    case SessionEdit::Kind::edit: throw Error("a simulation takes words, and no edit of a text");
  }
}

namespace detail {

/// With precedence, one phrase may have a tree for each of several variants of its symbol.
class VariantCounts {
 public:
  /// Whether the first of them has appeared, or the last is withdrawn.
  bool is_first_or_last(const detail::Grammar& grammar, const detail::TreeChange& change) {
    if (&grammar.written() == &grammar) return true;
    const auto entry =
        counts_.try_emplace({grammar.origin(change.symbol), change.from, change.to, change.value})
            .first;
    if (change.appeared) return entry->second++ == 0;
    if (--entry->second > 0) return false;
    counts_.erase(entry);
    return true;
  }

 private:
  std::map<std::tuple<detail::Symbol, std::uint32_t, std::uint32_t, Value>, int> counts_;
};

}  // namespace detail

struct Session::Data {
  Data(std::shared_ptr<detail::ParserData> given, Observer told, std::function<void()> answered,
       detail::SessionShare in_share, std::shared_ptr<detail::MemoryAccount> for_words)
      : parser(std::move(given)),
        observer(std::move(told)),
        on_answer(std::move(answered)),
        share(std::move(in_share)),
        words_account(std::move(for_words)) {
    start();
  }
  Data(const Data&) = delete;
  Data& operator=(const Data&) = delete;
  ~Data() { charge(0); }

  /// Begins with no words, and frees all that earlier ones took.
  void start() {
    const detail::Language& language = *parser->grammar->language;
    detail::TreeWatcher watcher;
    if (observer) {
      watcher = [this, &grammar = language.grammar,
                 variants = detail::VariantCounts()](const detail::TreeChange& change) mutable {
        if (grammar.is_helper(change.symbol) || !variants.is_first_or_last(grammar, change)) return;
        const detail::Unmetered unmetered;
        observer(
            {change.appeared, grammar.name(change.symbol), change.from, change.to, change.value});
      };
    }
    task.reset();
    task = parser->backend->make_session(std::move(watcher), on_answer, share);
    buffer.emplace(
        language, [this](const detail::Edit& edit) { task->post(edit); }, parser->max_words);
    text.reset();
    holds_words = false;
    notice = {std::make_shared<std::atomic<std::uint64_t>>()};
    resumed_after = 0;
    charge_words();
  }

  /// Makes the words or the text those that the next edit or question is about.
  void catch_up() {
    const bool refused = *notice.seen > resumed_after;
    const auto follow = [&](auto& sentence) {
      sentence.settle(task->settled());
      if (refused) sentence.roll_back();
    };
    text ? follow(*text) : follow(*buffer);
    if (!refused) return;
    task->resume();
    resumed_after = notice.question;
    charge_words();
  }

  /// Words cannot be freed as a parser can, so they may take only half of the room.
  void begin_edit(bool adds_text) {
    catch_up();
    if (adds_text && words_account != nullptr &&
        (words_account->bytes() > words_account->room() / 2 || words_account->parent()->stopped()))
      words_account->refuse_growth();
  }

  void edit(bool adds_text, const auto& change) {
    if (text) throw Error("the session holds a text, and takes words only after a reset");
    begin_edit(adds_text);
    change(*buffer);
    holds_words = true;
    charge_words();
  }

  void edit_text(std::size_t from, std::size_t to, std::string_view added) {
    if (holds_words) throw Error("the session holds words, and takes a text only after a reset");
    begin_edit(added.size() > to - from);
    std::unique_ptr<detail::TextSession> first;
    if (!text)
      first =
          std::make_unique<detail::TextSession>(parser, tokens, bool(observer), notice.question);
    (text ? text : first)->edit(from, to, added);
    if (first) text = std::move(first);
    charge_words();
  }

  Task ask_about_text(const Question& question) {
    detail::TextSession::Request request = text->prepare(question);
    charge_words();
    if (request.whole)
      return detail::Access::pending(parser, *request.whole, on_answer,
                                     std::move(request.conclude));
    task->post_all(request.edits);
    return send(request.query, std::move(request.conclude));
  }

  Task ask_about_words(const Question& question) {
    detail::SessionAnswer answer(parser, question, Tokens::declared);
    const bool wants_trees = question.forest || question.path;
    if (wants_trees || question.pieces || question.error) answer.set_words(buffer->words());
    if (question.path) answer.set_path_at(position(*question.path));
    if (question.complete) {
      const std::vector<std::string> before = buffer->words(position(*question.complete));
      const detail::ScopedBudget budget(answer.limits());
      answer.set_completion(detail::text::Completer(*parser->grammar->tokenizer, before).run());
    }
    if (answer.needs_tokens()) add_tokens(answer);
    buffer->end_round();
    return send({wants_trees, question.pieces, question.skippable, question.incomplete_trees},
                std::move(answer));
  }

  void add_tokens(detail::SessionAnswer& answer) const {
    const std::vector<std::string> words = buffer->words();
    const std::vector<std::string_view> texts(words.begin(), std::ranges::find(words, ""));
    std::vector<detail::Token> found;
    found.reserve(texts.size());
    for (const std::string_view word : texts)
      found.push_back(parser->grammar->language->lexicon.token_of(word));
    answer.set_tokens(found, texts);
  }

  std::size_t position(std::size_t at) const {
    if (at == Question::end || at <= buffer->size()) return std::min(at, buffer->size());
    throw Error(
        fmt::format("there is no position {} in a sentence of length {}", at, buffer->size()));
  }

  Task send(const detail::SessionQuery& query, detail::Conclusion conclude) {
    ++notice.question;
    return detail::Access::pending(parser, task->ask(query), notice, std::move(conclude));
  }

  void charge_words() {
    constexpr std::size_t session_bytes = 3584;  // this object, its task and the task's actor
    charge(session_bytes + buffer->bytes() + (text ? text->bytes() : 0));
  }

  void charge(std::size_t bytes) {
    const auto before = static_cast<std::int64_t>(std::exchange(charged, bytes));
    if (words_account != nullptr) words_account->add(static_cast<std::int64_t>(bytes) - before);
  }

  std::shared_ptr<detail::ParserData> parser;
  Observer observer;
  std::function<void()> on_answer;
  detail::SessionShare share;
  std::shared_ptr<detail::MemoryAccount> words_account;  // null without a limit
  std::size_t charged = 0;
  detail::RefusalNotice notice;     // with the last question so far
  std::uint64_t resumed_after = 0;  // refusals of the questions up to this one are dealt with
  std::optional<detail::EditBuffer> buffer;
  bool holds_words = false;
  Tokens tokens = Tokens::declared;
  std::unique_ptr<detail::TextSession> text;  // null unless it holds one
  std::unique_ptr<detail::SessionTask> task;
};

Session Parser::session(Observer observer) const {
  return notifying_session({}, std::move(observer));
}

Session Parser::notifying_session(std::function<void()> on_answer, Observer observer) const {
  return Session(std::make_unique<Session::Data>(
      data_, std::move(observer), std::move(on_answer), detail::SessionShare(),
      detail::MemoryAccount::under(data_->limits->memory, detail::MemoryAccount::Kind::kept)));
}

Session Parser::session_in(const MemoryShare& share, std::function<void()> on_answer,
                           Observer observer) const {
  const auto& accounts = detail::Access::data(share);
  return Session(std::make_unique<Session::Data>(data_, std::move(observer), std::move(on_answer),
                                                 accounts.sessions, accounts.kept));
}

Session::Session(std::unique_ptr<Data> data) : data_(std::move(data)) {}
Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

void Session::push(std::string_view word) {
  data_->edit(true, [&](detail::EditBuffer& words) { words.push(word); });
}

void Session::pop() {
  data_->edit(false, [](detail::EditBuffer& words) { words.pop(); });
}

void Session::put(std::size_t at, std::string_view word) {
  data_->edit(true, [&](detail::EditBuffer& words) { words.put(at, word); });
}

void Session::erase(std::size_t at) {
  data_->edit(false, [&](detail::EditBuffer& words) { words.erase(at); });
}

void Session::insert(std::size_t at, std::string_view word) {
  data_->edit(true, [&](detail::EditBuffer& words) { words.insert(at, word); });
}

void Session::remove(std::size_t at) {
  data_->edit(false, [&](detail::EditBuffer& words) { words.remove(at); });
}

void Session::reset() { data_->start(); }

void Session::assign(const std::vector<std::string>& words) {
  data_->catch_up();
  data_->edit(words.size() >= data_->buffer->size(),
              [&](detail::EditBuffer& buffer) { buffer.assign(words); });
}

void Session::apply(const SessionEdit& edit) {
  if (edit.kind == SessionEdit::Kind::reset) return reset();
  if (edit.kind == SessionEdit::Kind::edit) return data_->edit_text(edit.at, edit.end, edit.word);
  data_->edit(!edit.word.empty(), [&](detail::EditBuffer& words) { detail::apply(edit, words); });
}

void Session::set_tokens(Tokens way) {
  if (data_->text)
    throw Error("the session holds a text, and cuts it otherwise only after a reset");
  data_->tokens = way;
}

void Session::edit(std::size_t start, std::size_t end, std::string_view text) {
  data_->edit_text(start, end, text);
}

bool Session::holds_text() const { return data_->text != nullptr; }

std::string_view Session::text() {
  data_->catch_up();
  return data_->text ? data_->text->typed() : "";
}

Task Session::ask(const Question& question) {
  data_->catch_up();
  return data_->text ? data_->ask_about_text(question) : data_->ask_about_words(question);
}

std::vector<ParseError> Session::errors() { return ask({.error = !holds_text()}).get().errors(); }
Completion Session::complete(std::size_t at) {
  return ask({.complete = at}).get().completion().value();
}
std::vector<PathNode> Session::path(std::size_t at) {
  return ask({.path = at}).get().path().value();
}

State Session::state() {
  const Result result = ask().get();
  OpenGoals goals = result.goals().value_or(OpenGoals());
  const Work work = result.work();
  return {result.status(), result.length(),           result.forest().count(),
          result.next(),   std::move(goals.possible), std::move(goals.certain),
          work.messages,   work.anti_messages,        work.rejected};
}

Recognition Session::recognise(const GoalQuestion& question) {
  return ask({.recognition = question}).get().recognition().value();
}

Deviations Session::deviations() { return ask({.deviations = true}).get().deviations().value(); }

std::vector<Refusal> Session::refusals() {
  return ask({.refusals = true}).get().refusals().value();
}

Forest Session::forest() { return ask({.forest = true}).get().forest(); }
std::vector<Tree> Session::pieces() { return ask({.pieces = true}).get().pieces(); }

}  // namespace troupe
