// Tells the lexer which words can come after the tokens that it has found so far.

#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "agents/engine/engine.hpp"
#include "agents/text/word_source.hpp"

namespace troupe::detail::text {

/// Reads the tokens only when it is asked something. After an error, or past its steps, it takes
/// everything.
class Follower : public Expectation {
 public:
  /// `tokens` must outlive it, and may only grow.
  explicit Follower(const std::vector<Token>& tokens) : tokens_(tokens) {}

  bool takes(Token token) final { return !catch_up() || can_follow(token); }
  /// Sorted; none once it takes everything.
  std::vector<Symbol> next_words() { return catch_up() ? continuations() : std::vector<Symbol>(); }

 private:
  bool catch_up();

  /// Returns whether some sentence goes on so.
  virtual bool read(Token token) = 0;
  virtual bool can_follow(Token token) = 0;
  virtual std::vector<Symbol> continuations() = 0;
  virtual std::size_t steps() = 0;

  const std::vector<Token>& tokens_;
  std::size_t read_ = 0;
  bool alive_ = true;
};

/// The arguments of both must outlive the follower. For shuffles and arguments, only their own
/// engines know what can come next.
std::unique_ptr<Follower> follow(const std::vector<Token>& tokens, const lr::Automaton& automaton);
std::unique_ptr<Follower> follow(const std::vector<Token>& tokens, const Engine& engine,
                                 const Lexicon& lexicon);

/// Makes its follower at the first question, since most texts have none.
class DeferredFollower final : public Expectation {
 public:
  explicit DeferredFollower(std::function<std::unique_ptr<Follower>()> make)
      : make_(std::move(make)) {}

  bool takes(Token token) override {
    if (!made_) made_ = make_();
    was_asked_ = true;
    return made_->takes(token);
  }
  /// Whether it has had a question since the last call.
  bool take_was_asked() { return std::exchange(was_asked_, false); }

 private:
  std::function<std::unique_ptr<Follower>()> make_;
  std::unique_ptr<Follower> made_;
  bool was_asked_ = false;
};

}  // namespace troupe::detail::text
