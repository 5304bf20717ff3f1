// Reads Troupe's notation, which extends NLTK's CFG and PCFG notation.
//
// Rules without arguments. A sequence binds more tightly than ||, and that more tightly than |.

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/statements.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class NotationReader final : public StatementReader {
 public:
  using StatementReader::StatementReader;

  /// The line of the first ||, if the rules have no other addition to NLTK's notation; else 0.
  std::uint32_t doubtful_shuffle() const { return has_additions_ ? 0 : first_shuffle_; }

 private:
  using RuleSpec = GrammarBuilder::RuleSpec;

  /// The rule's right side, or a group that is open in it.
  struct Level {
    std::vector<RuleSpec> alternatives;  // of a group, so far
    std::vector<Symbol> operands;        // of the current alternative, before its last ||
    RuleSpec sequence;
    bool repeatable = false;  // whether the sequence's last symbol was the last thing read
  };

  void read_statement() override {
    const std::string left = take_left_side();
    left_ = builder().nonterminal(left, line_number());
    if (!skip_space() || !take_arrow()) {
      fail(fmt::format("expected an arrow after {0}, as in {0} -> A 'word'", left));
    }
    begin_alternative();
    while (skip_space()) read_token();
    if (levels_.size() > 1) fail("a group has no closing ); a bracket that is a word is '('");
    end_alternative();
  }

  void read_token() {
    Level& level = levels_.back();
    const char mark = rest().front();
    const bool repeatable = std::exchange(level.repeatable, false);
    if (std::string_view("?*+{%(^~@$").find(mark) != std::string_view::npos) has_additions_ = true;
    if (mark == '?' || mark == '*' || mark == '+') {
      if (!repeatable)
        fail(fmt::format("{0} repeats the symbol before it; as a word it is '{0}'", mark));
      level.sequence.right.back() =
          builder().repeat(level.sequence.right.back(), mark, line_number());
      skip(1);
    } else if (mark == '{' && rest().substr(0, rest().find('}')).find('<') < rest().size()) {
      read_order(level);
    } else if (mark == '{' && repeatable) {
      read_bounds(level.sequence.right.back());
    } else if (mark == '%') {
      read_precedence(level.sequence);
    } else if (mark == '|') {
      read_bar();
    } else if (mark == '(' || mark == ')') {
      read_bracket();
    } else if (mark == '[') {
      check_head();
      read_weight(level.sequence);
    } else if (mark == '^') {
      if (level.sequence.head) fail("this alternative already has a head (^)");
      level.sequence.head = static_cast<std::uint32_t>(level.sequence.right.size());
      skip(1);
    } else if (at_word()) {
      append(take_word());
    } else {
      const std::string_view name = take_name();
      if (name.empty()) refuse_character();
      append(builder().nonterminal(name, line_number()));
    }
  }

  void read_bounds(Symbol& repeated) {
    const std::size_t close = rest().find('}');
    const std::string_view bounds = rest().substr(1, close - 1);
    const std::size_t comma = bounds.find(',');
    const auto least = number_of<std::uint32_t>(trimmed(bounds.substr(0, comma)));
    const std::string_view upper = trimmed(bounds.substr(comma + 1));
    const auto most = upper.empty() ? none<std::uint32_t> : number_of<std::uint32_t>(upper);
    if (close == std::string_view::npos || !least || !most || *most < *least)
      fail("a repeat's bounds are {3}, {2,5} or {2,}; as a word, { is '{'");
    repeated = builder().repeat(repeated, *least, *most, line_number());
    skip(close + 1);
  }

  void read_order(Level& level) {
    const std::size_t close = rest().find('}');
    if (close == std::string_view::npos) fail("the order has no closing }");
    if (level.operands.empty()) fail("an order follows a shuffle, as in A || B || C {1<3, 2<3}");
    if (!level.sequence.order.empty()) fail("this shuffle already has an order");
    const std::size_t size = level.operands.size() + 1;
    if (size > limits::ordered_operands) {
      throw LimitError(fmt::format("{}: a shuffle with an order is past the limit of {} operands",
                                   lines().place(), limits::ordered_operands));
    }
    std::vector<OperandOrder::Pair> pairs = pairs_in(rest().substr(1, close - 1), size);
    if (OperandOrder::Operands cycle = OperandOrder::cycle_in(size, pairs); !cycle.empty()) {
      cycle.push_back(cycle.front());
      for (std::uint32_t& operand : cycle) ++operand;
      fail(fmt::format("the order has a cycle, {}, so none of these operands can begin",
                       fmt::join(cycle, "<")));
    }
    level.sequence.order = {size, std::move(pairs)};
    skip(close + 1);
  }

  /// Chains such as 1<2<4, with commas between them.
  std::vector<OperandOrder::Pair> pairs_in(std::string_view list, std::size_t size) const {
    std::vector<OperandOrder::Pair> pairs;
    for (std::uint32_t before = 0;;) {
      const std::size_t end = std::min(list.find_first_of("<,"), list.size());
      const auto number = number_of<std::uint32_t>(trimmed(list.substr(0, end)));
      const bool goes_on = list.substr(end, 1) == "<";
      if (!number || (before == 0 && !goes_on))
        fail("an order is pairs of operands' numbers, as in {1<3, 2<3}");
      if (*number == 0 || *number > size)
        fail(fmt::format("the shuffle has the operands 1 to {}, and no {}", size, *number));
      if (before > 0) pairs.emplace_back(before - 1, *number - 1);
      if (end == list.size()) return pairs;
      before = goes_on ? *number : 0;
      list.remove_prefix(end + 1);
    }
  }

  void check_no_order() const {
    if (!levels_.back().sequence.order.empty())
      fail("a shuffle's order stands after its last operand");
  }

  void append(Symbol symbol) {
    check_no_order();
    if (symbol == none<Symbol>) return check_head();
    levels_.back().sequence.right.push_back(symbol);
    levels_.back().repeatable = true;
  }

  void check_head() const {
    const RuleSpec& sequence = levels_.back().sequence;
    if (sequence.head == sequence.right.size()) fail("^ must stand before a symbol");
  }

  void read_bar() {
    if (rest().starts_with("||")) {
      if (levels_.back().sequence.weight) fail("a shuffle's weight stands after its last operand");
      check_no_order();
      if (first_shuffle_ == 0) first_shuffle_ = line_number();
      end_operand();
      skip(2);
      return;
    }
    end_alternative();
    skip(1);
    begin_alternative();
  }

  void read_bracket() {
    if (take("(")) {
      if (levels_.size() > limits::nesting) refuse_nesting(lines().place(), limits::nesting);
      levels_.emplace_back();
      begin_alternative();
      return;
    }
    if (levels_.size() == 1) fail("this ) closes no group; as a word it is ')'");
    end_alternative();
    skip(1);
    const Symbol group = builder().group(std::move(levels_.back().alternatives));
    levels_.pop_back();
    append(group);
  }

  void begin_alternative() {
    RuleSpec& sequence = levels_.back().sequence;
    sequence.right.clear();
    sequence.head.reset();
    sequence.weight.reset();
    sequence.precedence = 0;
    sequence.order = {};
    sequence.shuffle = levels_.back().repeatable = false;
    const std::uint32_t line = line_number();
    sequence.line = skip_space() ? line_number() : line;
  }

  void end_operand() {
    Level& level = levels_.back();
    check_head();
    if (level.sequence.right.empty()) {
      fail("|| needs an operand on each side; write | | for an empty alternative");
    }
    level.operands.push_back(builder().group({{.right = std::exchange(level.sequence.right, {}),
                                               .head = std::exchange(level.sequence.head, {}),
                                               .line = level.sequence.line}}));
  }

  void end_alternative() {
    Level& level = levels_.back();
    check_head();
    if (!level.operands.empty()) {
      end_operand();
      level.sequence.right = std::exchange(level.operands, {});
      level.sequence.shuffle = true;
    }
    level.sequence.left = left_;
    if (levels_.size() == 1) {
      builder().add(level.sequence);
    } else {
      level.alternatives.push_back(level.sequence);
    }
  }

  Symbol left_{};
  std::uint32_t first_shuffle_ = 0;
  bool has_additions_ = false;
  std::vector<Level> levels_{1};
};

}  // namespace

void read_notation(const GrammarFile& file, GrammarBuilder& builder) {
  NotationReader reader(file, builder);
  reader.read();
  if (const std::uint32_t line = reader.doubtful_shuffle(); line > 0) {
    builder.warn_of_nltk(line,
                         "|| is a shuffle, where NLTK reads an empty alternative between two bars; "
                         "for that, write | |");
  }
}

}  // namespace troupe::detail
