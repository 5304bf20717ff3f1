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

  void append(Symbol symbol) {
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
      if (levels_.size() > limits::nesting) {
        throw LimitError(fmt::format("{}: the groups are past the limit of {} inside each other",
                                     lines().place(), limits::nesting));
      }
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
