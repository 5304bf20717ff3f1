#include "grammar/formats/logic_reader.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::term_depth`
namespace troupe::detail::features {
namespace {

/// NLTK's order, the tightest first. So a lambda's body ends before an operator, or a second list
/// of arguments.
enum class Level : std::uint8_t {
  lambda,
  negation,
  application,
  equality,
  quantifier,
  conjunction,
  disjunction,
  implication,
  equivalence,
  loosest
};

struct Operator {
  std::string_view spellings;  ///< each between spaces
  Kind kind;
  Level level;
};

constexpr std::array prefix_operators{
    Operator{" \\ ", Kind::lambda, Level::lambda},
    Operator{" - ! not ", Kind::negation, Level::negation},
    Operator{" exists exist some ", Kind::exists, Level::quantifier},
    Operator{" all forall ", Kind::all, Level::quantifier},
    Operator{" iota ", Kind::iota, Level::quantifier}};
constexpr std::array infix_operators{
    Operator{" = == != ", Kind::equality, Level::equality},
    Operator{" & ^ and ", Kind::conjunction, Level::conjunction},
    Operator{" | or ", Kind::disjunction, Level::disjunction},
    Operator{" -> => implies ", Kind::implication, Level::implication},
    Operator{" <-> <=> iff ", Kind::equivalence, Level::equivalence}};
constexpr Operator merge_operator{" + ", Kind::merge, Level::conjunction};

const Operator* operator_named(std::span<const Operator> table, std::string_view token) {
  const std::string spaced = ' ' + std::string(token) + ' ';
  const auto found = std::ranges::find_if(table, [&](const Operator& known) {
    return known.spellings.find(spaced) != std::string_view::npos;
  });
  return found == table.end() ? nullptr : &*found;
}

/// A variable is one letter and any digits. Nothing for a constant.
std::optional<Atom> sort_of(std::string_view name) {
  if (name.empty() || name.find_first_not_of("0123456789", 1) != std::string_view::npos)
    return std::nullopt;
  if (name[0] >= 'A' && name[0] <= 'Z') return Atom::function;
  if (name[0] < 'a' || name[0] > 'z') return std::nullopt;
  return name[0] == 'e' ? Atom::event : Atom::individual;
}

class LogicReader {
 public:
  /// The expression is the scanner's next `bytes`.
  LogicReader(Scanner& scanner, StatementScope& scope, std::size_t bytes, bool drt)
      : scanner_(scanner),
        scope_(scope),
        heap_(scope.heap),
        after_(scanner.rest().size() - bytes),
        drt_(drt) {
    find_token();
  }

  Cell read() {
    const Cell whole = expression(Level::loosest);
    if (!token_.empty()) refuse("an operator");
    return whole;
  }

 private:
  /// A name that a binder or a DRS has introduced.
  struct Declared {
    std::string_view name;
    bool bound;
  };

  std::size_t sign_bytes(std::string_view text) const {
    for (const std::string_view sign : {"<->", "<=>", "->", "=>", "==", "!="}) {
      if (text.starts_with(sign)) return sign.size();
    }
    const std::string_view signs = drt_ ? "\\.(),-!&^|=+[]:" : "\\.(),-!&^|=";
    return signs.find(text.front()) == std::string_view::npos ? 0 : 1;
  }

  void find_token() {
    poll_budget();
    const auto text = [&] { return scanner_.rest().substr(0, scanner_.rest().size() - after_); };
    const auto is_blank = [](char byte) { return byte == ' ' || byte == '\t'; };
    while (!text().empty() && is_blank(text().front())) scanner_.skip(1);
    const std::string_view rest = text();
    std::size_t size = 0;
    while (size < rest.size() && !is_blank(rest[size]) && sign_bytes(rest.substr(size)) == 0)
      ++size;
    token_ = rest.substr(0, size == 0 && !rest.empty() ? sign_bytes(rest) : size);
  }

  std::string_view next() {
    const std::string_view taken = token_;
    scanner_.skip(taken.size());
    find_token();
    return taken;
  }

  bool take(std::string_view token) { return token_ == token && !next().empty(); }
  void expect(std::string_view token) {
    if (!take(token)) refuse(token);
  }
  bool at_name() const {
    return !token_.empty() && sign_bytes(token_) == 0 &&
           operator_named(prefix_operators, token_) == nullptr && infix() == nullptr;
  }
  const Operator* infix() const {
    return drt_ && token_ == "+" ? &merge_operator : operator_named(infix_operators, token_);
  }

  [[noreturn]] void refuse(std::string_view expected) const {
    if (token_ == ":") scanner_.fail("a DRS with a label, as in p:DRS(…), is not read");
    scanner_.fail("expected " + std::string(expected) + " in the logic expression, not " +
                  (token_.empty() ? "its end" : quote(token_)));
  }

  /// It takes the operators that bind more tightly than `context`.
  Cell expression(Level context) {
    check_depth(++depth_);
    Cell left = operand();
    for (;;) {
      if (token_ == "(" && Level::application < context) {
        left = applied(left);
      } else if (const Operator* const found = infix();
                 found != nullptr && found->level < context) {
        const bool negated = next() == "!=";
        left = heap_.make(found->kind, {left, expression(found->level)});
        if (negated) left = heap_.make(Kind::negation, {left});
      } else {
        --depth_;
        return left;
      }
    }
  }

  Cell operand() {
    if (const Operator* const prefix = operator_named(prefix_operators, token_)) {
      next();
      if (prefix->kind == Kind::negation)
        return heap_.make(Kind::negation, {expression(Level::negation)});
      return binder(*prefix);
    }
    if (drt_ && folded(token_) == "drs") {
      next();
      expect("(");
      return drs();
    }
    if (take("(")) {
      if (drt_ && token_ == "[") return drs();
      const Cell inner = expression(Level::loosest);
      expect(")");
      return inner;
    }
    if (!at_name()) refuse("a name");
    const std::string_view at = scanner_.rest();
    const std::string_view name = next();
    if (token_ != "(") return named(name);
    if (sort_of(name) && sort_of(name) != Atom::function) {
      scanner_.fail(at, quote(name) +
                            " is a variable for individuals and takes no arguments; a predicate "
                            "needs a longer name, or a capital letter if it is a variable");
    }
    return applied(named(name));
  }

  Cell named(std::string_view name) {
    std::size_t binders = 0;
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot read libstdc++'s views
    for (auto known = declared_.rbegin(); known != declared_.rend(); ++known) {
      if (known->name == name) return known->bound ? Cell::bound(binders) : scope_.variable(name);
      if (known->bound) ++binders;
    }
    const bool is_constant = !sort_of(name) && name[0] != '?' && name[0] != '@';
    return is_constant ? Cell::constant(scope_.atoms.string(name)) : scope_.variable(name);
  }

  Cell applied(Cell function) {
    expect("(");
    do {
      function = heap_.make(Kind::application, {function, expression(Level::loosest)});
    } while (take(","));
    expect(")");
    return function;
  }

  void declare(bool bound) {
    if (!sort_of(token_)) refuse("a variable, which is one letter and any digits,");
    declared_.push_back({next(), bound});
    check_depth(declared_.size());
  }

  Cell binder(const Operator& opening) {
    const std::size_t outer = declared_.size();
    do {
      declare(true);
    } while (at_name());
    take(".");
    Cell body = expression(opening.level);
    for (; declared_.size() > outer; declared_.pop_back())
      body = heap_.make(opening.kind, {Cell::of(*sort_of(declared_.back().name)), body});
    return body;
  }

  /// After its opening bracket. A referent also binds in what is merged with the DRS, so it is a
  /// variable of the rule.
  Cell drs() {
    const std::size_t outer = declared_.size();
    const Cell referents = bracketed([&] {
      declare(false);
      return named(declared_.back().name);
    });
    take(",");
    const Cell conditions = bracketed([&] { return expression(Level::loosest); });
    expect(")");
    declared_.resize(outer);
    return heap_.make(Kind::drs, {referents, conditions});
  }

  template <class Read>
  Cell bracketed(Read read_item) {
    expect("[");
    Term items;
    while (!take("]")) {
      if (!items.empty()) take(",");
      items.push_back(read_item());
    }
    return heap_.make(Kind::tuple, items);
  }

  Scanner& scanner_;
  StatementScope& scope_;
  Heap& heap_;
  std::size_t after_;  // the bytes of the line after the expression
  bool drt_;
  std::string_view token_;
  std::vector<Declared> declared_;
  std::size_t depth_ = 0;
};

}  // namespace

Cell StatementScope::variable(std::string_view name) {
  if (const auto known = variables.find(name); known != variables.end()) return known->second;
  return variables[std::string(name)] =
             name[0] == '?' ? heap.make(Kind::variable)
                            : heap.make(Kind::free_variable, {Cell::of(atoms.string(name))});
}

Cell read_expression(Scanner& scanner, StatementScope& scope, bool drt) {
  const std::string_view rest = scanner.rest();
  std::size_t close = rest.find('>');
  while (close < rest.size() && (rest[close - 1] == '-' || rest[close - 1] == '='))
    close = rest.find('>', close + 1);
  if (close == std::string_view::npos) scanner.fail("the logic expression has no closing >");
  const std::string_view text = rest.substr(1, close - 1);

  static const RE2 old_application(R"(app\((\?[a-z]+)\s*,\s*(\?[a-z]+)\))");
  std::string function;
  std::string argument;
  if (text.starts_with("app(") &&
      RE2::FullMatch({text.data(), text.size()}, old_application, &function, &argument)) {
    scanner.skip(close + 1);
    return scope.heap.make(Kind::application, {scope.variable(function), scope.variable(argument)});
  }
  scanner.skip(1);
  const Cell expression =
      LogicReader(scanner, scope, text.size(), drt || text.find('[') < text.size()).read();
  scanner.skip(1);
  return expression;
}

}  // namespace troupe::detail::features
// NOLINTEND(misc-no-recursion)
