#include "agents/engine/level_course.hpp"

#include <algorithm>

namespace troupe::detail {

void LevelCourse::begin(Mode mode, Judge* judge) {
  mode_ = mode;
  judge_ = judge;
  cut_back(0);
  prepare(judge);
}

void LevelCourse::end() {
  cut_back(0);
  forest().values.reset();
  take_traffic();
}

void LevelCourse::rewind(std::size_t at) {
  if (outdated()) return begin(mode_, judge_);
  cut_back(at < levels_.size() && levels_[at].lookahead != Token::any ? at : at + 1);
}

void LevelCourse::cut_back(std::size_t levels) {
  done_ = false;
  levels_.resize(std::min(levels, levels_.size()));
  drop_levels(levels_.size());
}

bool LevelCourse::advance(std::span<const Token> tokens) {
  const std::size_t until = forest().weight() + actions_a_stretch;
  for (std::size_t steps = 0; !done_ && forest().weight() + 8 * steps < until; ++steps)
    done_ = !step(tokens);
  return done_;
}

void LevelCourse::add(std::span<const Token> tokens, std::optional<Token> lookahead) {
  const std::size_t at = levels_.size();
  if (!lookahead) {
    lookahead = at < tokens.size() ? tokens[at] : Token::nothing;
    if (mode_ == Mode::watched || (mode_ == Mode::edited && !is_word(*lookahead)))
      lookahead = Token::any;
  }
  levels_.push_back({*lookahead, forest().size()});
  add_level(at == 0 ? Token::nothing : tokens[at - 1], *lookahead);
}

/// Returns whether there is more to do.
bool LevelCourse::step(std::span<const Token> tokens) {
  if (levels_.empty()) add(tokens);
  const std::size_t at = levels_.size() - 1;
  const bool ended = at == tokens.size();
  if (ended) {
    forest().roots = roots();
    forest().sort_roots();
    if (mode_ == Mode::pieces || (mode_ == Mode::whole && !forest().roots.empty())) return false;
  }
  const bool wanted = mode_ == Mode::pieces || (!ended && wants(tokens[at]));
  if (!wanted && retry()) return true;
  const bool for_any = levels_.back().lookahead == Token::any;
  const bool wasteful =
      for_any && mode_ == Mode::edited && forest().size() - levels_.back().nodes > most_kept_nodes;
  if (wanted ? wasteful : !for_any) {
    cut_back(at);
    add(tokens, wanted ? tokens[at] : Token::any);
  } else if (wanted) {
    add(tokens);
  } else {
    prospect_ = {at, next_words(), !roots().empty()};
    return false;
  }
  return true;
}

}  // namespace troupe::detail
