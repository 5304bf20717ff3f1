// The GLR-S engine, for grammars with shuffles, and its parser. agents/glrs/shifter.hpp explains
// the algorithm.

#include "agents/engine/capabilities.hpp"
#include "agents/engine/left_to_right_parser.hpp"
#include "agents/glrs/continuations.hpp"
#include "agents/glrs/node_extents.hpp"
#include "agents/glrs/shifter.hpp"
#include "agents/lr/lr_engine.hpp"

namespace troupe::detail::glrs {
namespace {

/// A level is the state of the root thread after some words. A thread reduces only when it is given
/// a word, so no level is made for a lookahead.
class GlrsParser final : public LeftToRightParser, public GoalTracking, public StepRecording {
 public:
  GlrsParser(const lr::Automaton& automaton, const Oracle* oracle, const ShuffleNesting& nesting)
      : LeftToRightParser(automaton.language(), oracle, false),
        automaton_(automaton),
        threads_(automaton.language(), nesting) {}

  Forest& forest() override { return threads_.shared.forest; }
  Goals goals() const override { return goals_; }
  /// `numbering` may be null, and must outlive the parser.
  void record_steps(const lr::StateNumbering* numbering) {
    threads_.steps = std::make_unique<StepRecorder>(threads_.shared, numbering);
  }
  std::string take_steps() override { return threads_.steps ? threads_.steps->take() : ""; }

 private:
  /// How things stood after some words.
  struct Checkpoint {
    std::uint32_t words;
    OrNodeId root;
    OperandStacks::Mark threads;
    ForkMerger::Mark merger;
  };

  std::unique_ptr<LeftToRightParser> make_assistant() const override {
    return std::make_unique<GlrsParser>(automaton_, nullptr, threads_.nesting);
  }
  void prepare() override { threads_.begin(automaton_.states(), checker(), eager()); }
  bool outdated() const override { return automaton_.states() != threads_.shared.states; }
  std::size_t levels() const override {
    return checkpoints_.empty() ? 0 : checkpoints_.back().words + 1;
  }

  /// Only shifting the word tells, so the result is kept for `add_level`.
  bool accepts(Token word) override {
    shifted_ = shifter_.shift(checkpoints_.back().root, word, checkpoints_.back().words);
    if (shifted_ == none<OrNodeId>) restore();
    return shifted_ != none<OrNodeId>;
  }

  void add_level(Token word, Token /*lookahead*/) override {
    const auto words = static_cast<std::uint32_t>(levels());
    auto root = std::exchange(shifted_, none<OrNodeId>);
    if (mode() == Mode::pieces) {
      if (is_word(word)) root = shifter_.shift(checkpoints_.back().root, word, words - 1);
      if (root == none<OrNodeId>) root = threads_.upper.add(OrNode());
    }
    if (eager()) threads_.close(root, start(), Token::any, mode() == Mode::pieces);
    if (!is_edited()) checkpoints_.clear();
    checkpoints_.push_back({words, root, threads_.mark(), merger_.mark()});
  }

  void drop_levels(std::size_t kept) override {
    if (kept == 0) return clear();
    checkpoints_.resize(kept);
    restore();
  }

  void rewind(std::size_t kept) override {
    if (threads_.steps && kept < levels()) {
      threads_.steps->note_drop(static_cast<std::uint32_t>(std::max<std::size_t>(kept, 1) - 1),
                                checkpoints_.back().words);
    }
    drop_levels(kept);
  }

  void clear() override {
    threads_.end();
    merger_.restore({});
    extents_.truncate();
    checkpoints_.clear();
  }

  void conclude(bool at_end) override {
    const Checkpoint top = checkpoints_.back();
    const bool whole = mode() == Mode::whole;
    const std::uint32_t level =
        threads_.close(top.root, start(), whole ? Token::nothing : Token::any).level;
    if (at_end && level != no_level) threads_.shared.find_roots(level);
    if (threads_.steps && !forest().roots.empty())
      threads_.steps->note_acceptance(level, top.words);
    if (whole && (!forest().roots.empty() || checker() != nullptr)) return;

    const Continuations continuations(threads_, top.root);
    prefix_ = {top.words, continuations.next(), threads_.whole(top.root, start()) != none<NodeId>};
    goals_ = at_end || next_token() == Token::any ? continuations.goals() : Goals();
    // The next word can use these reductions, unless keeping them would make memory quadratic.
    if (!whole && forest().node_count() - top.threads.shared.forest.nodes <= most_kept_nodes)
      checkpoints_.back().threads = threads_.mark();
  }

  ViablePrefix top_prefix() override { return prefix_; }
  ActionCounter& actions() override { return threads_.shared.actions; }

  /// Without shuffles each word makes one level of the lower stack, so its levels count words.
  bool counts_words() const override { return threads_.grammar.kind() == GrammarKind::cfg; }
  Forest extract(std::span<const NodeId> tops) override {
    return counts_words() ? LeftToRightParser::extract(tops) : extents_.extract(tops);
  }
  std::optional<Span> span_of(NodeId id) override {
    return counts_words() ? LeftToRightParser::span_of(id) : extents_.span_of(id);
  }

  bool eager() const { return mode() == Mode::watched || mode() == Mode::pieces; }
  Symbol start() const { return threads_.grammar.start(); }
  void restore() {
    threads_.restore(checkpoints_.back().threads);
    merger_.restore(checkpoints_.back().merger);
    extents_.truncate();
  }

  const lr::Automaton& automaton_;
  OperandStacks threads_;
  ForkMerger merger_{threads_};
  WordShifter shifter_{threads_, merger_};
  NodeExtents extents_{threads_.shared.forest};
  std::vector<Checkpoint>
      checkpoints_;  // after every word if there may be edits, else after the last
  OrNodeId shifted_ = none<OrNodeId>;
  ViablePrefix prefix_;
  Goals goals_;
};

class GlrsEngine final : public lr::LrEngine {
 public:
  explicit GlrsEngine(const EngineSetup& setup) : LrEngine(setup), nesting_(setup.language) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return make<GlrsParser>(nesting_);
  }

 private:
  ShuffleNesting nesting_;
};

}  // namespace

EngineEntry registration() {
  return {.name = "glrs",
          .compile = EngineEntry::make<GlrsEngine>,
          .kind = GrammarKind::shuffle,
          .has_table = true,
          .has_steps = true};
}

}  // namespace troupe::detail::glrs
