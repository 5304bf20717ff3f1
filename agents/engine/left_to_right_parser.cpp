#include "agents/engine/left_to_right_parser.hpp"

#include <algorithm>

#include "agents/engine/pieces.hpp"

namespace troupe::detail {

void LeftToRightParser::parse(std::span<const Token> sentence) {
  begin(Mode::whole, sentence, oracle_ == nullptr ? nullptr : &own_checker_.emplace(*oracle_));
}

void LeftToRightParser::open(TreeWatcher watcher) {
  begin(watcher ? Mode::watched : Mode::edited, {},
        oracle_ == nullptr ? nullptr : &own_checker_.emplace(*oracle_));
  if (watcher) notifier_.emplace(std::move(watcher));
  begin_unfiltered();
}

void LeftToRightParser::begin(Mode mode, std::span<const Token> tokens, SemanticChecker* checker) {
  mode_ = mode;
  tokens_ = tokens;
  checker_ = checker;
  done_ = false;
  prepare();
}

void LeftToRightParser::begin_unfiltered() {
  if (oracle_ == nullptr || std::exchange(unfiltered_begun_, true)) return;
  if (!unfiltered_) unfiltered_ = make_assistant();
  unfiltered_->begin(Mode::edited, tokens_, nullptr);
}

void LeftToRightParser::find_pieces() {
  piece_parser_ = make_assistant();
  piece_parser_->begin(Mode::pieces, tokens_, checker_);
}

void LeftToRightParser::release() {
  for (LeftToRightParser* const parser : {this, unfiltered_.get()}) {
    if (parser == nullptr) continue;
    parser->clear();
    parser->levels_.clear();
    parser->tokens_ = {};
  }
  unfiltered_begun_ = false;
  piece_parser_.reset();
  notifier_.reset();
  checker_ = nullptr;
  own_checker_.reset();
  edited_.clear();
}

void LeftToRightParser::clear() {
  drop_levels(0);
  forest().values.reset();
  actions().take();
}

void LeftToRightParser::restart() {
  drop_levels(0);
  levels_.clear();
}

void LeftToRightParser::replace(std::size_t at, Token token) {
  if (edited_[at] != token) edit({Edit::Kind::replace, at, token});
}

void LeftToRightParser::edit(const Edit& change) {
  change.apply_to(edited_);
  follow_edit(change.at, edited_);
  if (unfiltered_) unfiltered_->follow_edit(change.at, edited_);
  if (notifier_) notifier_->note_size(forest().node_count());
}

/// The level before the word at `at` stays, though it may have been made for another lookahead.
void LeftToRightParser::follow_edit(std::size_t at, std::span<const Token> tokens) {
  tokens_ = tokens;
  done_ = false;
  levels_.resize(outdated() ? 0 : std::min(at + 1, levels_.size()));
  rewind(levels_.size());
  if (levels_.empty()) prepare();
}

Progress LeftToRightParser::advance() {
  if (piece_parser_) return piece_parser_->read() ? Progress::done : Progress::busy;
  const bool done = read();
  if (notifier_) notifier_->notify(forest(), [this](NodeId id) { return phrase_span(id); });
  if (done && forest().roots.empty()) begin_unfiltered();
  return done && (!unfiltered_begun_ || unfiltered_->read()) ? Progress::done : Progress::busy;
}

/// Does a short stretch of work, and returns whether all is done.
bool LeftToRightParser::read() {
  const ActionCounter& counter = actions();
  const std::uint64_t until = counter.done + actions_per_turn;
  // A step counts too, since it may have no action.
  for (std::uint64_t steps = 0; !done_ && counter.done + steps < until; ++steps) done_ = step();
  return done_;
}

bool LeftToRightParser::step() {
  if (!levels_.empty()) {
    if (mode_ == Mode::whole) return step_whole();
    if (is_edited()) return step_edited();
    if (levels() > tokens_.size()) return true;
  }
  add_next_level();
  return false;
}

bool LeftToRightParser::step_whole() {
  if (accepts_next()) {
    add_next_level();
    return false;
  }
  conclude(levels() > tokens_.size());
  return !forest().roots.empty() || checker_ != nullptr || locate_error();
}

/// Lookahead has held reductions back, so the top level is made once more without it.
bool LeftToRightParser::locate_error() {
  if (levels_.back().lookahead != Token::any) redo_top(Token::any);
  return true;
}

bool LeftToRightParser::step_edited() {
  const Token wanted = lookahead_at(levels() - 1);
  if (const Token made_for = levels_.back().lookahead;
      made_for != Token::any && (made_for != wanted || !accepts_next())) {
    redo_top(Token::any);
  }
  if (!accepts_next()) {
    conclude(levels() > tokens_.size());
    return true;
  }
  if (levels_.back().lookahead != wanted &&
      forest().node_count() - levels_.back().nodes > most_kept_nodes) {
    redo_top(wanted);
    // With the word known, L* may find that no reading is left.
    if (!accepts_next()) return true;
  }
  add_next_level();
  return false;
}

Token LeftToRightParser::lookahead_at(std::size_t level) const {
  const Token token = level < tokens_.size() ? tokens_[level] : Token::nothing;
  const bool known = mode_ == Mode::whole || (mode_ == Mode::edited && is_word(token));
  return looks_ahead_ && known ? token : Token::any;
}

void LeftToRightParser::add(Token lookahead) {
  if (!is_edited()) levels_.clear();
  levels_.push_back({lookahead, forest().node_count()});
  const std::size_t level = levels();
  add_level(level == 0 ? Token::nothing : tokens_[level - 1], lookahead);
}

void LeftToRightParser::redo_top(Token lookahead) {
  drop_levels(levels() - 1);
  levels_.pop_back();
  add(lookahead);
}

std::optional<Span> LeftToRightParser::phrase_span(NodeId id) {
  const Forest::Node& node = forest().node(id);
  return node.is_intermediate() || node.is_word() ? std::nullopt : span_of(id);
}

/// The nodes of stacks that came to nothing would matter only to the weights of cycles, and to the
/// size of an ambiguous forest.
Forest LeftToRightParser::take_forest() {
  return forest().may_be_ambiguous() || !counts_words() ? copy_forest() : std::move(forest());
}

std::vector<Piece> LeftToRightParser::take_pieces() {
  const std::unique_ptr<LeftToRightParser> parser = std::move(piece_parser_);
  const Forest& all = parser->forest();
  std::vector<NodeId> nodes;
  std::vector<SymbolSpan> spans;
  for (const NodeId id : all.ids()) {
    const std::optional<Span> span = parser->phrase_span(id);
    if (!span || language_.grammar.fan_out(all.node(id).symbol) > 1) continue;
    nodes.push_back(id);
    spans.push_back({all.node(id).symbol, span->from, span->to, all.fingerprint(id)});
  }
  piece_counts_ += parser->actions().take();
  const auto forest_of = [&](std::span<const std::size_t> indices) {
    std::vector<NodeId> tops;
    for (const std::size_t index : indices) tops.push_back(nodes[index]);
    return parser->extract(tops);
  };
  return cover(language_.analysis, tokens_, spans, forest_of, heavy_pieces_);
}

MessageCounts LeftToRightParser::take_message_counts() {
  MessageCounts counts = std::exchange(piece_counts_, {});
  counts += actions().take();
  if (unfiltered_) counts += unfiltered_->actions().take();
  if (checker_ != nullptr) counts.rejected = checker_->take_rejected();
  return counts;
}

}  // namespace troupe::detail
