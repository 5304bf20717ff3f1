// The members of `SingleStack` that write its configurations down, in the columns of the paper's
// figures 15 and 19: the stack, the store, the words that are left, and the operation that led
// there.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "agents/lcfrs/single_stack.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::lcfrs {
namespace {

/// Of the stack, the store and the words, so that a line's length does not grow with the sentence.
constexpr std::size_t shown_entries = 12;

/// Writing a step down must not change what the parser does.
std::string or_ellipsis(auto spell) {
  try {
    return spell();
  } catch (const AddressesTooLarge&) {
    return "…";
  }
}

}  // namespace

std::string SingleStack::stack_text() {
  const std::size_t first = stack_.size() - std::min(stack_.size(), shown_entries);
  or_ellipsis([&] { return algebra_->spell(top_addresses()); });
  std::string text = first > 0 ? "…" : "";
  for (std::size_t i = first; i < stack_.size(); ++i) {
    const StackEntry& entry = stack_[i];
    if (i > 0) {
      const Component& component = form_.components[entry.label];
      text += entry.pointer == none<Pointer>
                  ? fmt::format(" {} ", form_.grammar.spell(component.symbol))
                  : fmt::format(" [{}].{} ", raw(entry.pointer), component.argument + 1);
    }
    text += fmt::format("{}:q{}", i < addressed_ ? algebra_->spell(entry.addresses) : "…",
                        numbers_->number_of(entry.state));
  }
  return text;
}

/// The latest node comes first.
std::string SingleStack::store_text() {
  std::vector<std::string> nodes;
  for (auto at = shown_.rbegin(); at != shown_.rend() && nodes.size() < shown_entries; ++at) {
    const StoredNode& node = store_[*at];
    nodes.push_back(fmt::format(
        "{}:[{}] {}", or_ellipsis([&] { return algebra_->spell(narrowed_addresses(*at)); }),
        raw(*at), form_.reduction_name(node.end)));
    if (node.mother != none<Pointer>) nodes.back() += fmt::format(" under [{}]", raw(node.mother));
  }
  if (shown_.size() > nodes.size()) nodes.emplace_back("…");
  return nodes.empty() ? "-" : fmt::format("{}", fmt::join(nodes, ", "));
}

void SingleStack::write_step(const std::string& operation) {
  const auto left = sentence_.subspan(position_);
  std::vector<std::string> words;
  for (const Token token : left.first(std::min(left.size(), shown_entries))) {
    words.push_back(is_word(token) ? form_.grammar.spell(lexicon_.words_of(token).front()) : "?");
  }
  words.emplace_back(left.size() > words.size() ? "…" : "$");
  steps_ += visible(fmt::format("{} | {} | {} | {}", stack_text(), store_text(),
                                fmt::join(words, " "), operation)) +
            '\n';
}

}  // namespace troupe::detail::lcfrs
