// A course that makes one level for each position, with one word of lookahead where that is known.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "agents/engine/left_to_right_parser.hpp"

namespace troupe::detail {

class LevelCourse : public Course {
 public:
  void begin(Mode mode, Judge* judge) final;
  void end() final;
  void rewind(std::size_t at) final;
  bool advance(std::span<const Token> tokens) override;
  Prospect prospect() const final { return prospect_; }

 protected:
  Mode mode() const { return mode_; }
  /// Keeps that many levels.
  void cut_back(std::size_t levels);

  /// There is no level then.
  virtual void prepare(Judge* judge) = 0;
  /// Whether the levels rest on tables that other sentences have given up.
  virtual bool outdated() const { return false; }
  /// Reads `token`, unless this is level 0, and builds what `next` may follow.
  virtual void add_level(Token token, Token next) = 0;
  /// Keeps that many, and drops the forest's roots.
  virtual void drop_levels(std::size_t levels) = 0;

  // Of the top level.
  virtual std::vector<NodeId> roots() = 0;
  virtual bool wants(Token token) = 0;
  /// Sorted. Only asked of a level that was made for any word.
  virtual std::vector<Symbol> next_words() = 0;
  /// For an engine whose `wants` may have said too much: returns whether it has gone back to do
  /// better.
  virtual bool retry() { return false; }

 private:
  struct Level {
    Token lookahead;
    std::size_t nodes;  // before it
  };

  void add(std::span<const Token> tokens, std::optional<Token> lookahead = std::nullopt);
  bool step(std::span<const Token> tokens);

  Mode mode_ = Mode::whole;
  Judge* judge_ = nullptr;
  std::vector<Level> levels_;
  bool done_ = false;
  Prospect prospect_;
};

}  // namespace troupe::detail
