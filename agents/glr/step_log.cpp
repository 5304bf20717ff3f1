#include "agents/glr/step_log.hpp"

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::glr {
namespace {

constexpr std::size_t shown_depth = 12;
constexpr std::size_t subject_width = 26;

}  // namespace

void StepLog::push(const Action& action, const Forest::Node& node, const GraphStack& stack,
                   const GraphStack::Target& target, bool stuck, std::string_view thread) {
  if (!admit()) return;
  const std::string symbol = grammar_.spell(node.symbol);
  const std::string below = std::string(thread) + spell(stack, target.below);
  write(action.name, action.rule == none<RuleId> ? symbol : spell(action), node.from, node.to,
        fmt::format("{} {} {}{}{}", below, symbol, number(*target.state), target.alone ? "" : "*",
                    stuck ? "  (stuck)" : ""));
}

void StepLog::note_packing(RuleId rule, std::uint32_t from, std::uint32_t to) {
  note({"pack", rule}, from, to,
       "another way to the same " + grammar_.name(grammar_.rule(rule).left));
}

void StepLog::note_death(Symbol symbol, std::uint32_t from, std::uint32_t to) {
  if (admit()) write("kill", grammar_.name(symbol) + "…", from, to, "all its uses are rejected");
}

void StepLog::note(const Action& action, std::uint32_t from, std::uint32_t to,
                   std::string_view remark) {
  if (admit()) write(action.name, spell(action), from, to, remark);
}

void StepLog::note(std::string_view name, const GraphStack& stack, VertexId vertex,
                   std::uint32_t from, std::uint32_t to) {
  if (admit()) write(name, "", from, to, spell(stack, vertex));
}

std::string StepLog::take() {
  if (lines_ > limits::steps) {
    text_ += fmt::format("{} more steps are past the limit of {}\n", lines_ - limits::steps,
                         limits::steps);
  }
  lines_ = 0;
  return std::exchange(text_, {});
}

bool StepLog::admit() { return ++lines_ <= limits::steps; }

void StepLog::write(std::string_view name, const std::string& subject, std::uint32_t from,
                    std::uint32_t to, std::string_view rest) {
  const std::string shown = visible(subject);
  const std::size_t padding = subject_width - std::min(subject_width, display_width(shown));
  text_ += fmt::format("{:<9}{:<6} {}{}  {}\n", name, fmt::format("{}:{}", from, to), shown,
                       std::string(padding, ' '), visible(rest));
}

std::string StepLog::spell(const Action& action) const {
  if (action.rule == none<RuleId>) return "";
  if (grammar_.rule(action.rule).shuffle) return grammar_.spell(action.rule);
  const auto right = grammar_.right(action.rule);
  std::string text = grammar_.spell(grammar_.rule(action.rule).left) + " ->";
  for (std::size_t i = 0; i < right.size(); ++i) {
    text += (i == action.dot ? " • " : " ") + grammar_.spell(right[i]);
    if (action.open && i + 1 == action.dot) text += "…";
  }
  return text;
}

/// The oldest of the stacks under a vertex. A star marks where others join it.
std::string StepLog::spell(const GraphStack& stack, VertexId top) {
  std::vector<VertexId> path{top};
  while (stack[path.back()].links != none<LinkId> && path.size() < shown_depth) {
    path.push_back(stack[stack[path.back()].links].below);
  }
  std::string text = stack[path.back()].links == none<LinkId> ? "" : "… ";
  for (; !path.empty(); path.pop_back()) {
    const GraphStack::Vertex& vertex = stack[path.back()];
    const bool bottom = vertex.links == none<LinkId>;
    if (!bottom) text += grammar_.spell(vertex.symbol) + ' ';
    text += std::to_string(number(*vertex.state));
    if (!bottom && (!stack[vertex.links].alone || stack[vertex.links].next != none<LinkId>)) {
      text += '*';
    }
    if (path.size() > 1) text += ' ';
  }
  return text;
}

std::uint32_t StepLog::number(const lr::State& state) {
  const std::uint32_t numbered =
      numbering_ == nullptr ? none<std::uint32_t> : numbering_->class_of(state);
  if (numbered != none<std::uint32_t>) return numbered;
  const std::size_t next =
      numbers_.size() + (numbering_ == nullptr ? 0 : numbering_->class_count());
  return numbers_.try_emplace(state.core->kernel, static_cast<std::uint32_t>(next)).first->second;
}

}  // namespace troupe::detail::glr
