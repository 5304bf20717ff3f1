#include "agents/intersect/intersect_engine.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "agents/engine/level_course.hpp"

namespace troupe::detail::intersect {
namespace {

class IntersectCourse final : public LevelCourse {
 public:
  explicit IntersectCourse(const Rules& rules) : lexicon_(rules.language.lexicon), chart_(rules) {}

  bool take_graph(const WordGraph& graph) override {
    chart_.add_graph(graph);
    return on_graph_ = true;
  }
  bool advance(std::span<const Token> tokens) override {
    if (!on_graph_) return LevelCourse::advance(tokens);
    if (!chart_.run(actions_a_stretch)) return false;
    forest().roots = roots();
    return true;
  }
  Forest& forest() override { return chart_.forest; }
  Traffic take_traffic() override { return chart_.actions.take(); }

 private:
  void prepare(Judge* judge) override {
    on_graph_ = false;
    chart_.prepare(judge, mode() == Mode::pieces);
  }
  void add_level(Token token, Token next) override {
    chart_.add_state(token, next);
    chart_.run(UINT64_MAX);
  }
  void drop_levels(std::size_t levels) override { chart_.truncate(levels); }
  std::vector<NodeId> roots() override { return chart_.roots(); }
  bool wants(Token token) override {
    return std::ranges::any_of(lexicon_.words_of(token),
                               [&](Symbol word) { return chart_.wants(word); });
  }
  std::vector<Symbol> next_words() override { return chart_.wanted_words(); }

  const Lexicon& lexicon_;
  Chart chart_;
  bool on_graph_ = false;
};

}  // namespace

std::unique_ptr<Strategy> IntersectMethod::make_strategy(bool /*with_steps*/) const {
  return make_course_strategy(rules_.language, oracle_,
                              [this](bool) { return std::make_unique<IntersectCourse>(rules_); });
}

Registered registration() {
  return {.name = "intersect", .compile = Registered::make<IntersectMethod>};
}

}  // namespace troupe::detail::intersect
