// The trace that `--steps` prints: a line for each parser action, with the stack that it leaves.

#pragma once

#include <string>
#include <string_view>

#include "agents/glr/stack.hpp"
#include "agents/lr/state_numbering.hpp"

namespace troupe::detail::glr {

class StepLog {
 public:
  struct Action {
    std::string_view name;
    RuleId rule = none<RuleId>;
    std::uint32_t dot = none<std::uint32_t>;  ///< in a rule that is not complete
    bool open = false;                        ///< whether the symbol before that dot is incomplete
  };

  /// These must outlive it. States that are not in `numbering` are numbered as they appear.
  StepLog(const Grammar& grammar, const lr::StateNumbering* numbering)
      : grammar_(grammar), numbering_(numbering) {}

  /// `node` has come to stand on a stack, which is `stuck` if it has no action for the next word.
  /// `thread` is written before that stack.
  void push(const Action& action, const Forest::Node& node, const GraphStack& stack,
            const GraphStack::Target& target, bool stuck, std::string_view thread = {});
  void note_packing(RuleId rule, std::uint32_t from, std::uint32_t to);
  void note(const Action& action, std::uint32_t from, std::uint32_t to, std::string_view remark);
  void note_death(Symbol symbol, std::uint32_t from, std::uint32_t to);
  /// An action on a whole vertex.
  void note(std::string_view name, const GraphStack& stack, VertexId vertex, std::uint32_t from,
            std::uint32_t to);

  /// The lines since the last call.
  std::string take();

 private:
  bool admit();
  void write(std::string_view name, const std::string& subject, std::uint32_t from,
             std::uint32_t to, std::string_view rest);
  std::string spell(const Action& action) const;
  std::string spell(const GraphStack& stack, VertexId top);
  std::uint32_t number(const lr::State& state);

  const Grammar& grammar_;
  const lr::StateNumbering* numbering_;
  boost::unordered_flat_map<lr::Kernel, std::uint32_t> numbers_;
  std::string text_;
  std::size_t lines_ = 0;
};

}  // namespace troupe::detail::glr
