// The GLR parser of one sentence. Its levels are those of the graph-structured stack.
//
// `LevelBuilder` has the algorithm. While there is one stack and one action, a sentence that is
// known to its end is read by the quicker `DeterministicParser` instead.

#pragma once

#include <memory>
#include <optional>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/left_to_right_parser.hpp"
#include "agents/glr/action_extension.hpp"
#include "agents/glr/deterministic_parser.hpp"
#include "agents/glr/level_builder.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::glr {

class GlrParser : public LeftToRightParser, public StepRecording, public ChartAnswering {
 public:
  /// `automaton` and `oracle` must outlive it. `oracle` and `extend` may be null.
  GlrParser(const lr::Automaton& automaton, const Oracle* oracle,
            ExtensionFactory extend = nullptr);

  /// `numbering`, which may be null, must outlive it.
  void record_steps(const lr::StateNumbering* numbering);
  std::string take_steps() final { return steps_ ? steps_->take() : std::string(); }
  void expect(const Demand& demand) final { deterministic_.count_only(!demand.needs_forest()); }
  /// The count comes from the forest, which then lacks the phrases that have one tree.
  std::optional<Answers> take_answers() final { return std::nullopt; }
  Forest& forest() final { return shared_.forest; }

 protected:
  const ActionExtension& extension() const { return *extension_; }
  std::size_t levels() const final { return shared_.stack.levels(); }

 private:
  std::unique_ptr<LeftToRightParser> make_assistant() const final {
    return std::make_unique<GlrParser>(automaton_, nullptr);
  }
  void prepare() final { shared_.begin(automaton_.states(), checker()); }
  bool accepts(Token word) final { return shift_of(word).has_value(); }
  void add_level(Token word, Token lookahead) final;
  void drop_levels(std::size_t kept) final;
  void conclude(bool at_end) final;
  ViablePrefix top_prefix() final;
  ActionCounter& actions() final { return shared_.actions; }

  void clear() final;
  bool outdated() const final { return automaton_.states() != shared_.states; }
  void rewind(std::size_t kept) final;
  bool step_whole() final;
  bool locate_error() final;

  std::uint32_t top() const { return shared_.stack.levels() - 1; }
  /// The first place to which `word` leads from the top level. If there are others, it is not
  /// alone.
  std::optional<GraphStack::Target> shift_of(Token word);

  const lr::Automaton& automaton_;
  SharedState shared_;
  std::unique_ptr<ActionExtension> extension_;
  LevelBuilder builder_{shared_, extension_.get()};
  DeterministicParser deterministic_{shared_};
  /// How things stood before each level if there may be edits, and else before the top one.
  std::vector<SharedState::Mark> marks_;
  const lr::StateNumbering* numbering_ = nullptr;
  std::optional<StepLog> steps_;
};

}  // namespace troupe::detail::glr
