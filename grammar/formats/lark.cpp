// Makes rules of a Lark grammar. What Lark leaves out of its trees becomes the rules' shapes, and
// its priorities become weights, by which the trees are then listed.

#include <fmt/format.h>

#include <cmath>
#include <deque>

#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/lark_terminals.hpp"
#include "grammar/formats/python_regex.hpp"
#include "grammar/model/regular_expression.hpp"

namespace troupe::detail {
namespace {

/// The weight of a regular expression that also matches one of the grammar's strings. Of two trees,
/// the one that takes a keyword as such then comes first, unless priorities say otherwise.
constexpr double keyword_as_name = 0.999999;

class LarkReader {
 public:
  LarkReader(const GrammarFile& file, GrammarBuilder& builder)
      : file_(file), builder_(builder), definitions_(file) {}

  void read() {
    builder_.declare_tokens(Tokens::lex);
    builder_.skips();
    builder_.list_fewest_repeats_first();
    for (const auto& entry : definitions_.all()) find_strings(entry.second.body);
    for (const LarkExpression& ignored : definitions_.ignored()) add_skip(ignored);
    for (const std::string& name : definitions_.own()) {
      const LarkDefinition& own = definitions_.all().at(name);
      if (is_lark_terminal(name) || !own.parameters.empty()) continue;
      rule_of(own, {}, own.line);
      if (name == "start") builder_.declare_start(name, own.line);
    }
    for (; !todo_.empty(); todo_.pop_front()) add_rules(todo_.front());
  }

 private:
  using Kind = LarkExpression::Kind;
  using RuleSpec = GrammarBuilder::RuleSpec;

  /// A symbol in a rule.
  struct Item {
    Symbol symbol;
    bool hidden = false;
    double weight = 1;
  };
  /// A rule, or a template with its arguments.
  struct Instance {
    const LarkDefinition* definition;
    Symbol symbol;
    std::vector<LarkExpression> arguments;
  };

  void add_skip(const LarkExpression& ignored) {
    int priority = 0;
    if (const auto& parts = ignored.parts[0].parts;
        parts.size() == 1 && parts[0].kind == Kind::name)
      priority = definitions_.find(parts[0].text, file_.name, ignored.line).priority;
    const LarkTerminals::Terminal terminal = terminals_.of(ignored, file_.name);
    std::string written = LarkTerminals::written(terminal, "%ignore", file_.name, ignored.line);
    // Lark tries the terminals that can match most first.
    const bool endless =
        width_of(parse_python_regex(terminal.regex())).second == none<std::uint32_t>;
    builder_.skips().push_back({std::move(written), true, priority, endless});
  }

  // NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`, or as a name is long
  void find_strings(const LarkExpression& expression) {
    if (expression.kind == Kind::string) strings_.insert(expression.text);
    for (const LarkExpression& part : expression.parts) find_strings(part);
  }

  static std::string spell(const LarkExpression& expression) {
    std::string text = expression.text;
    if (expression.kind == Kind::string) text = '"' + text + '"' + expression.flags;
    if (expression.kind == Kind::regex) text = '/' + text + '/' + expression.flags;
    if (expression.kind == Kind::repeat)
      text = fmt::format("~{}..{}", expression.least, expression.most);
    if (expression.kind == Kind::choice) text = "|";
    return (expression.kept && expression.kind == Kind::string ? "!" : "") + text +
           spell(expression.parts);
  }
  static std::string spell(const std::vector<LarkExpression>& arguments) {
    std::string text;
    for (const LarkExpression& argument : arguments)
      text += (text.empty() ? "{" : ",") + spell(argument);
    return text.empty() ? text : text + '}';
  }

  static void substitute(LarkExpression& expression, const Instance& instance) {
    for (LarkExpression& part : expression.parts) substitute(part, instance);
    const std::vector<std::string>& parameters = instance.definition->parameters;
    const auto found = std::ranges::find(parameters, expression.text);
    if (expression.kind != Kind::name || found == parameters.end()) return;
    const LarkExpression& argument =
        instance.arguments[static_cast<std::size_t>(found - parameters.begin())];
    if (expression.parts.empty()) {
      expression = argument;
    } else {
      expression.text = argument.text;
    }
  }

  RuleSpec sequence_of(const LarkExpression& sequence, const LarkDefinition& owner) {
    RuleSpec spec{.line = sequence.line};
    for (const LarkExpression& part : sequence.parts) append(item_of(part, owner), spec);
    return spec;
  }

  Item item_of(const LarkExpression& expression, const LarkDefinition& owner) {
    if (expression.kind == Kind::choice) {
      std::vector<RuleSpec> alternatives;
      for (const LarkExpression& part : expression.parts)
        alternatives.push_back(sequence_of(part, owner));
      return {builder_.group(std::move(alternatives))};
    }
    if (expression.kind == Kind::repeat) {
      RuleSpec once{.line = expression.line};
      append(item_of(expression.parts[0], owner), once);
      return {builder_.repeat(builder_.group({once}), expression.least, expression.most,
                              expression.line)};
    }
    if (expression.kind != Kind::name) {
      Item item = word_of(terminals_.of(expression, owner.source), spell(expression), owner.source,
                          expression.line);
      item.hidden = expression.kind == Kind::string && !expression.kept && !owner.keeps_all;
      return item;
    }
    const LarkDefinition& named = definitions_.find(expression.text, owner.source, expression.line);
    if (named.parameters.size() != expression.parts.size()) {
      refuse_at(owner.source, expression.line,
                fmt::format("{} takes {} arguments, and has {}", named.name,
                            named.parameters.size(), expression.parts.size()));
    }
    if (!is_lark_terminal(named.name)) return {rule_of(named, expression.parts, expression.line)};
    Item item = word_of(named);
    item.hidden = named.name.starts_with('_') && !owner.keeps_all;
    return item;
  }
  // NOLINTEND(misc-no-recursion)

  void append(const Item& item, RuleSpec& spec) {
    if (item.hidden) spec.shape.hidden.push_back(static_cast<std::uint32_t>(spec.right.size()));
    spec.right.push_back(item.symbol);
    weigh(spec, item.weight);
  }

  void weigh(RuleSpec& spec, double factor) {
    if (factor == 1) return;
    spec.weight = spec.weight.value_or(1) * factor;
    builder_.declare_rule_priorities();
  }

  Item word_of(const LarkDefinition& terminal) {
    if (terminal.mode == LarkDefinition::Mode::declare) {
      const Symbol word = builder_.word(terminal.name, terminal.line);
      builder_.traits(word).lexed = false;
      return {word};
    }
    const Item item =
        word_of(terminals_.of(terminal), terminal.name, terminal.source, terminal.line);
    if (terminal.priority != 0) builder_.traits(item.symbol).priority = terminal.priority;
    return item;
  }

  Item word_of(const LarkTerminals::Terminal& terminal, const std::string& name,
               const std::string& source, std::uint32_t line) {
    if (terminal.is_string && terminal.flags.empty()) return {builder_.word(terminal.text, line)};
    const auto [entry, fresh] = patterns_.try_emplace(terminal.regex());
    Item& item = entry->second;
    if (!fresh) return item;
    const std::string written = LarkTerminals::written(terminal, name, source, line);
    item.symbol = builder_.pattern(written, line);
    if (!name.starts_with('/')) builder_.traits(item.symbol).label = name;
    const RegularExpression expression(written, false);
    const auto is_matched = [&](const std::string& text) { return expression.matches(text); };
    if (!terminal.is_string && std::ranges::any_of(strings_, is_matched))
      item.weight = keyword_as_name;
    return item;
  }

  Symbol rule_of(const LarkDefinition& definition, const std::vector<LarkExpression>& arguments,
                 std::uint32_t line) {
    constexpr std::size_t longest_name = 2000;
    const std::string name = definition.name + spell(arguments);
    const Symbol symbol = builder_.nonterminal(name, line);
    if (!begun_.insert(symbol).second) return symbol;
    if (!arguments.empty() &&
        (++template_uses_ > limits::template_uses || name.size() > longest_name)) {
      throw LimitError(fmt::format(
          "{}:{}: the uses of templates are past the limit of {}, or of {} bytes of arguments",
          definition.source, definition.line, limits::template_uses, longest_name));
    }
    todo_.push_back({&definition, symbol, arguments});
    return symbol;
  }

  void add_rules(const Instance& instance) {
    const LarkDefinition& definition = *instance.definition;
    const bool inlined = definition.name.starts_with('_');
    for (LarkExpression alternative : definition.body.parts) {
      const std::string alias = alternative.text;
      if (inlined && !alias.empty())
        refuse_at(definition.source, alternative.line,
                  "a rule that begins with _ can have no alias");
      substitute(alternative, instance);
      RuleSpec spec = sequence_of(alternative, definition);
      spec.left = instance.symbol;
      spec.shape.alias = alias.empty() && !instance.arguments.empty() ? definition.name : alias;
      spec.shape.inlined = inlined;
      spec.shape.inline_single = definition.inline_single && alias.empty();
      weigh(spec, std::exp(std::clamp(definition.priority / 100.0, -700.0, 700.0)));
      builder_.add(spec);
    }
  }

  const GrammarFile& file_;
  GrammarBuilder& builder_;
  LarkDefinitions definitions_;
  LarkTerminals terminals_{definitions_};
  std::set<std::string> strings_;
  std::map<std::string, Item> patterns_;
  std::set<Symbol> begun_;
  std::deque<Instance> todo_;
  std::size_t template_uses_ = 0;
};

}  // namespace

void read_lark(const GrammarFile& file, GrammarBuilder& builder) {
  builder.prefer_plain_names();
  LarkReader(file, builder).read();
}

}  // namespace troupe::detail
