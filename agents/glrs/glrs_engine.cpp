#include "agents/glrs/glrs_engine.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "agents/glrs/node_extents.hpp"
#include "agents/glrs/shifter.hpp"
#include "agents/glrs/continuations.hpp"
#include "agents/lr/table.hpp"

namespace troupe::detail::glrs {
namespace {

/// Without shuffles each word makes one level, so levels count words.
class GlrsCourse final : public Course {
 public:
  GlrsCourse(const lr::Automaton& automaton, const Nesting& nesting)
      : automaton_(automaton), threads_(automaton.language(), nesting) {}

  void begin(Mode mode, Judge* judge) override {
    mode_ = mode;
    done_ = false;
    threads_.begin(automaton_.states(), judge, eager());
    const BundleId root = mode == Mode::pieces ? threads_.upper.add(Bundle()) : none<BundleId>;
    stand(root, 0);
  }

  void end() override {
    threads_.end();
    merger_.restore({});
    extents_.truncate();
    stands_.clear();
  }

  void rewind(std::size_t at) override {
    done_ = false;
    if (automaton_.states() != threads_.space.states) {
      // A sentence that is edited for hours must not keep states that the others have given up.
      end();
      begin(mode_, threads_.space.judge);
      return;
    }
    stands_.resize(std::min(at + 1, stands_.size()));
    restore();
  }

  bool advance(std::span<const Token> tokens) override {
    const std::uint64_t until = threads_.space.actions.done + actions_a_stretch;
    for (std::uint64_t words = 0; !done_ && threads_.space.actions.done + words < until; ++words) {
      done_ = !take_word(tokens);
      if (done_ && mode_ != Mode::pieces) conclude(tokens);
    }
    return done_;
  }

  Forest& forest() override { return threads_.space.forest; }
  bool counts_words() const override { return threads_.grammar.kind() == GrammarKind::cfg; }
  Forest extract(std::span<const NodeId> tops) override {
    return counts_words() ? Course::extract(tops) : extents_.extract(tops);
  }
  std::optional<Span> span_of(NodeId id) override {
    return counts_words() ? Course::span_of(id) : extents_.span_of(id);
  }
  Prospect prospect() const override { return prospect_; }
  std::optional<Goals> goals() const override { return goals_; }
  Traffic take_traffic() override { return threads_.space.actions.take(); }

 private:
  /// How things stood after some words.
  struct Stand {
    std::uint32_t words;
    BundleId root;
    Threads::Mark threads;
    Merger::Mark merger;
  };

  bool eager() const { return mode_ == Mode::watched || mode_ == Mode::pieces; }
  Symbol start() const { return threads_.grammar.start(); }

  void stand(BundleId root, std::uint32_t words) {
    if (eager()) threads_.close(root, start(), Token::any, mode_ == Mode::pieces);
    if (mode_ == Mode::whole || mode_ == Mode::pieces) stands_.clear();
    stands_.push_back({words, root, threads_.mark(), merger_.mark()});
  }

  void restore() {
    threads_.restore(stands_.back().threads);
    merger_.restore(stands_.back().merger);
    extents_.truncate();
  }

  bool take_word(std::span<const Token> tokens) {
    const std::uint32_t at = stands_.back().words;
    if (at == tokens.size()) return false;
    BundleId next =
        is_word(tokens[at]) ? shifter_.shift(stands_.back().root, tokens[at], at) : none<BundleId>;
    if (next == none<BundleId> && mode_ == Mode::pieces) next = threads_.upper.add(Bundle());
    if (next == none<BundleId>) {
      restore();
      return false;
    }
    stand(next, at + 1);
    return true;
  }

  void conclude(std::span<const Token> tokens) {
    const Stand top = stands_.back();
    const bool whole = mode_ == Mode::whole;
    const std::uint32_t level =
        threads_.close(top.root, start(), whole ? Token::nothing : Token::any).level;
    if (top.words == tokens.size() && level != no_level) threads_.space.find_roots(level);
    if (whole && (!forest().roots.empty() || threads_.space.judge != nullptr)) return;
    const Survey survey(threads_, top.root);
    prospect_ = {top.words, survey.next(), threads_.whole(top.root, start()) != none<NodeId>};
    goals_ =
        top.words == tokens.size() || tokens[top.words] == Token::any ? survey.goals() : Goals();
    // The next word can use these reductions, unless keeping them would make memory quadratic.
    if (!whole && forest().size() - top.threads.space.forest.nodes <= most_kept_nodes) {
      stands_.back().threads = threads_.mark();
    }
  }

  const lr::Automaton& automaton_;
  Threads threads_;
  Merger merger_{threads_};
  Shifter shifter_{threads_, merger_};
  Extents extents_{threads_.space.forest};
  Mode mode_ = Mode::whole;
  std::vector<Stand> stands_;  // after every word if there may be edits, else after the last
  bool done_ = false;
  Prospect prospect_;
  Goals goals_;
};

}  // namespace

std::unique_ptr<Strategy> GlrsMethod::make_strategy(bool /*with_steps*/) const {
  return make_course_strategy(automaton_.language(), oracle_, [this](bool) {
    return std::make_unique<GlrsCourse>(automaton_, nesting_);
  });
}

lr::Sheet GlrsMethod::table() const { return tabulate(automaton_); }

Registered registration() {
  return {.name = "glrs",
          .compile = Registered::make<GlrsMethod>,
          .kind = GrammarKind::shuffle,
          .has_table = true};
}

}  // namespace troupe::detail::glrs
