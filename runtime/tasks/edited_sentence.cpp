#include "runtime/tasks/edited_sentence.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "forest/queries/tree_selection.hpp"

namespace troupe::detail {

EditedSentence::EditedSentence(const LocalBackend& backend, TreeWatcher watcher, Waker wake,
                               std::shared_ptr<MemoryAccount> memory, std::vector<Token> tokens)
    : backend_(backend),
      watcher_(std::move(watcher)),
      wake_(std::move(wake)),
      memory_(std::move(memory)),
      tokens_(std::move(tokens)),
      accepted_time_(backend.limits().seconds * static_cast<double>(tokens_.size())) {}

void EditedSentence::start_clock() {
  budget_ = Budget(backend_.limits());
  if (parser_ == nullptr) budget_.extend(accepted_time_);
}

void EditedSentence::set_idle(bool idle) {
  using Kind = MemoryAccount::Kind;
  if (account_ != nullptr && !account_->become(idle ? Kind::idle : Kind::work)) drop_parser();
  if (!idle || parser_ == nullptr || !undo_.empty()) return;
  if (!is_short_case()) return kept_case_.reset();
  if (!kept_case_) kept_case_ = backend_.keep_case_parser();
  if (!kept_case_) drop_parser();
}

// The stacks of a shuffle's operands take hundreds of times the room of the words, and a log has
// thousands of cases open at once.
bool EditedSentence::is_short_case() const {
  return backend_.language().grammar.kind() == GrammarKind::shuffle && !watcher_ &&
         tokens_.size() <= limits::short_case_words && actions_ <= limits::short_case_actions;
}

void EditedSentence::check_growth() const {
  if (memory_ == nullptr) return;
  if (account_ != nullptr) return account_->check_growth(0);
  MemoryAccount(memory_, MemoryAccount::Kind::work).check_growth(missing_bytes_);
}

void EditedSentence::apply(const Edit& edit) {
  if (edit.at + (edit.kind == Edit::Kind::insert ? 0 : 1) > tokens_.size())
    throw Error("an edit is outside the sentence");  // only a faulty client of a node sends one
  if (parser_ && edit.at < tokens_.size()) revised_ = true;
  undo_.note(edit, tokens_);
  edit.apply_to(tokens_, edit.token);
  if (parser_ == nullptr) return;
  const Budget::Scope scope(budget_, account());
  edit.apply_to(*parser_);
}

Progress EditedSentence::advance() {
  const Budget::Scope scope(budget_, account());
  return advance_parser();
}

Progress EditedSentence::settle() {
  {
    const Budget::Scope scope(budget_, account());
    if (const Progress progress = advance_parser(); progress != Progress::done) return progress;
    count_ = parser_->count(counter_);
  }
  if (account_) {
    account_->post();
    account_->check("the sentence");
    accepted_bytes_ = account_->bytes();
  }
  accept_edits();
  return Progress::done;
}

void EditedSentence::accept_edits() {
  if (!undo_.empty()) {
    // Building the words again takes at most what each of them may take.
    const Budget::Seconds most(backend_.limits().seconds * static_cast<double>(tokens_.size()));
    accepted_time_ = std::min(most, accepted_time_ + std::max(budget_.spent(), Budget::Seconds()));
  }
  undo_ = {};
  accepted_length_ = tokens_.size();
}

void EditedSentence::refuse_edits() { undo_.restore(tokens_); }

Progress EditedSentence::answer(const SessionQuery& query, ParseResult& result) {
  {
    const Budget::Scope scope(budget_, account());
    if (const Progress progress = make_answer(query, result); progress != Progress::done)
      return progress;
  }
  if (account_) {
    result.bytes = result.own_bytes();
    account_->add(-static_cast<std::int64_t>(result.bytes));
    account_->post();
  }
  return Progress::done;
}

// If one more word took the parser just past the memory limit, any word would. Remembering the size
// lets `check_growth` refuse words without a new parse.
void EditedSentence::drop_parser() {
  const bool was_near_limit = account_ != nullptr && account_->stopped() &&
                              tokens_.size() == accepted_length_ + 1 &&
                              4 * accepted_bytes_ >= account_->bytes_when_stopped();
  missing_bytes_ = was_near_limit ? account_->bytes_when_stopped() : accepted_bytes_;
  {
    const MemoryScope scope(account_.get());
    if (parser_) parser_->withdraw_trees();
    parser_.reset();
    counter_ = TreeCounter();
    std::string().swap(count_);
  }
  account_.reset();
  kept_case_.reset();
  actions_ = 0;
  seeking_ = revised_ = false;
  if (memory_) backend_.engine()->drop_tables_past(memory_->room() / limits::table_share);
}

MemoryAccount* EditedSentence::account() {
  if (!account_) account_ = MemoryAccount::under(memory_, MemoryAccount::Kind::work, 0, wake_);
  return account_.get();
}

// A watcher must be told of every tree that an edit moves, so reusing those trees would save no
// time.
std::unique_ptr<EditableParser> EditedSentence::make_parser() const {
  if (!watcher_) {
    if (auto reusing = incremental::make_parser(backend_.incremental_setup(), wake_))
      return reusing;
  }
  std::unique_ptr<SentenceParser> parser = backend_.engine()->make_parser(wake_);
  parser->open(watcher_);
  return parser;
}

Progress EditedSentence::advance_parser() {
  if (parser_ == nullptr) {
    counter_ = TreeCounter(TreeCounter::Use::again);
    parser_ = make_parser();
    for (std::size_t at = 0; const Token token : tokens_.items()) {
      poll_budget();
      parser_->insert(at++, token);
    }
  }
  const Progress progress = parser_->advance();
  if (progress != Progress::done) check_budget();
  return progress;
}

Progress EditedSentence::seek(void (EditableParser::*start)()) {
  if (!std::exchange(seeking_, true)) ((*parser_).*start)();
  const Progress progress = advance_parser();
  seeking_ = progress != Progress::done;
  return progress;
}

// Of a sentence that has no tree.
Progress EditedSentence::add_pieces(ParseResult& result) {
  const auto is_word = [](Token token) { return token != Token::any; };
  if (!seeking_ &&
      std::cmp_greater(std::ranges::count_if(tokens_.items(), is_word), limits::piece_words)) {
    const Unmetered unmetered;
    result.failure = std::make_exception_ptr(
        LimitError(fmt::format("pieces are found for up to {} words", limits::piece_words)));
    return Progress::done;
  }
  const Progress progress = seek(&EditableParser::find_pieces);
  if (progress == Progress::done) result.pieces = parser_->take_pieces();
  return progress;
}

Progress EditedSentence::add_trees(const SessionQuery& query, ParseResult& result) {
  // Only a whole tree comes with the categories of its nodes.
  const bool has_features = backend_.language().grammar.features() != nullptr;
  if (query.path && !query.pieces && !seeking_ && count_ != infinite_count && !has_features) {
    result.path = parser_->path(*query.path);
    if (result.path) return Progress::done;
  }
  if (const Progress progress = seek(&EditableParser::find_forest); progress != Progress::done)
    return progress;
  Forest trees = parser_->copy_forest();
  if (query.pieces && !tokens_.empty()) {
    TreeSelection first(backend_.language().grammar, trees, count_, 1, false);
    result.pieces.push_back({0, *first.next()});
  }
  if (query.forest) result.forest = std::move(trees);
  return Progress::done;
}

Progress EditedSentence::make_answer(const SessionQuery& query, ParseResult& result) {
  const bool parsed = count_ != "0";
  Progress progress = Progress::done;
  if (parsed && (query.forest || query.pieces)) progress = add_trees(query, result);
  if (!parsed && query.pieces) progress = add_pieces(result);
  if (progress != Progress::done || result.failure) return progress;
  result.length = tokens_.size();
  result.count = std::move(count_);
  result.forest.values = parser_->values();
  result.viable_prefix = parser_->viable_prefix();
  if (const auto* const tracking = parser_->as<GoalTracking>()) result.goals = tracking->goals();
  result.take_records(*parser_);
  actions_ += result.message_counts.messages;
  if (auto* const listing = parser_->as<IncompleteTreeListing>();
      listing != nullptr && query.incomplete > 0)
    result.incomplete = listing->incomplete_trees(query.incomplete);
  result.status = status_of(result.viable_prefix, parsed);
  return Progress::done;
}

Status EditedSentence::status_of(const ViablePrefix& prefix, bool parsed) const {
  if (parsed) return Status::complete;
  const bool at_gap = prefix.length < tokens_.size() && tokens_[prefix.length] == Token::any;
  // The words before a gap are not dead if they are a sentence, even one that nothing may follow.
  const bool goes_on = !prefix.next.empty();
  const bool open = at_gap ? goes_on || prefix.may_end : goes_on && prefix.length == tokens_.size();
  return open ? Status::incomplete : Status::dead;
}

}  // namespace troupe::detail
