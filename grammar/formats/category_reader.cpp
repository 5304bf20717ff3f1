#include "grammar/formats/category_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/budget.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::term_depth`
namespace troupe::detail::features {
namespace {

constexpr std::string_view digits = "0123456789";

/// Of letters, digits and `_`, and if `hyphens`, of those that begin no arrow.
std::size_t name_bytes(std::string_view text, bool hyphens) {
  std::size_t size = 0;
  while (size < text.size()) {
    const std::string_view rest = text.substr(size);
    const char byte = rest.front();
    if ((byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || is_digit(byte) ||
        byte == '_' ||
        (byte == '-' && hyphens && !rest.starts_with("->") && !rest.starts_with("-->"))) {
      ++size;
    } else if (static_cast<unsigned char>(byte) >= 0x80 && is_in_name(first_character(rest).code)) {
      size += first_character(rest).bytes;
    } else {
      break;
    }
  }
  return size;
}

std::size_t feature_bytes(std::string_view text) {
  const auto ends = [](char byte) {
    switch (byte) {
      case ' ':
      case '\t':
      case '(':
      case ')':
      case '<':
      case '>':
      case '"':
      case '\'':
      case '-':
      case '=':
      case '[':
      case ']':
      case ',': return true;
      default: return false;
    }
  };
  return static_cast<std::size_t>(std::ranges::find_if(text, ends) - text.begin());
}

std::string_view without_blanks(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  return text;
}

/// Of a label such as `(1)`; 0 if none begins `text`.
std::size_t label_bytes(std::string_view text) {
  if (!text.starts_with('(')) return 0;
  const std::size_t close = text.find_first_not_of(digits, 1);
  return close > 1 && close < text.size() && text[close] == ')' ? close + 1 : 0;
}

/// Takes a nonterminal's name; empty if none stands here.
std::string_view take_category_name(Scanner& scanner) {
  const std::string_view name = scanner.rest().substr(0, name_bytes(scanner.rest(), true));
  scanner.skip(name.size());
  return name;
}

class CategoryReader {
 public:
  CategoryReader(Scanner& scanner, StatementScope& scope, bool drt)
      : scanner_(scanner), scope_(scope), heap_(scope.heap), drt_(drt) {}

  /// Unless it is a value, a name will do without brackets.
  Cell structure() {
    check_depth(++depth_);
    const Cell label = take_label();
    Pairs pairs;
    const std::string_view at = rest();
    const bool is_variable = scanner_.take("?");
    const std::string_view name = take_category_name(scanner_);
    if (!name.empty()) {
      pairs.push_back({Cell::of(Atom::type), is_variable
                                                 ? scope_.variable(at.substr(0, name.size() + 1))
                                                 : Cell::of(scope_.atoms.string(name))});
    } else if (is_variable || !rest().starts_with('[')) {
      scanner_.fail(at, "expected a category, as in NP or NP[NUM=sg]");
    }
    const Cell made = name.empty() && at_list() ? list() : with_features(pairs);
    if (label != no_label) heap_.forward(label, made);
    --depth_;
    return made;
  }

 private:
  struct Pair {
    Cell feature;
    Cell value;
    std::string_view at = {};
  };
  using Pairs = std::vector<Pair>;

  static constexpr Cell no_label = Cell::of(Atom::nothing);

  std::string_view rest() const { return scanner_.rest(); }
  void skip_blanks() { scanner_.skip(rest().size() - without_blanks(rest()).size()); }
  bool take(std::string_view sign) {
    skip_blanks();
    return scanner_.take(sign);
  }

  /// Until the structure is read, a variable stands for it.
  Cell take_label() {
    skip_blanks();
    const std::string_view label = rest().substr(0, label_bytes(rest()));
    if (label.empty()) return no_label;
    const auto [entry, fresh] = labels_.emplace(label, heap_.make(Kind::variable));
    if (!fresh) scanner_.fail(fmt::format("this category already has a label {}", label));
    scanner_.skip(label.size());
    skip_blanks();
    return entry->second;
  }

  /// After an arrow.
  Cell labelled() {
    skip_blanks();
    const std::string_view label = rest().substr(0, label_bytes(rest()));
    const auto known = labels_.find(label);
    if (known == labels_.end()) {
      scanner_.fail(
          "-> needs a label from earlier in this category, as in [A=(1)[], B->(1)]; a variable "
          "shares a value between categories");
    }
    scanner_.skip(label.size());
    return known->second;
  }

  /// Whether a bracket begins with a value, and not with a feature.
  bool at_list() const {
    std::string_view inner = without_blanks(rest().substr(1));
    if (inner.starts_with(']')) return false;
    const bool signed_name = inner.starts_with('+') || inner.starts_with('-');
    if (signed_name) inner.remove_prefix(1);
    const std::string_view after = without_blanks(inner.substr(feature_bytes(inner)));
    return feature_bytes(inner) == 0 ||
           !(signed_name || after.starts_with('=') || after.starts_with("->"));
  }

  /// A weight may follow a name without a space.
  bool at_features() const {
    if (!rest().starts_with('[')) return false;
    return depth_ > 1 || !number_of<double>(trimmed(rest().substr(1, rest().find(']') - 1)));
  }

  /// Calls `read_item` for each item between `[` and `]`.
  template <class Read>
  void read_items(Read read_item) {
    const std::string_view opening = rest();
    for (scanner_.skip(1); !take("]");) {
      if (rest().empty()) scanner_.fail(opening, "this [ has no closing ]");
      poll_budget();
      read_item();
      if (take(",") || rest().starts_with(']') || rest().empty()) continue;
      scanner_.fail(rest().starts_with("->")
                        ? "expected ] before the arrow"
                        : "expected a comma or ]; a value that is no name, integer or variable "
                          "needs quotes, as in '3sg'");
    }
  }

  Cell make(Kind kind, const Term& arguments) {
    check_cells(arguments.size());
    return heap_.make(kind, arguments);
  }

  Cell list() {
    Term items;
    read_items([&] { items.push_back(take("->") ? labelled() : value()); });
    return make(Kind::list, items);
  }

  Cell with_features(Pairs& pairs) {
    if (at_features()) read_items([&] { pairs.push_back(feature()); });
    if (const std::string_view at = without_blanks(rest()); at.starts_with('/')) {
      take("/");
      pairs.push_back({Cell::of(Atom::slash), structure(), at});
    }
    std::ranges::sort(
        pairs, {}, [](const Pair& pair) { return std::pair(pair.feature.bits, ~pair.at.size()); });
    Term arguments;
    arguments.reserve(2 * pairs.size());
    for (const auto& [feature, own, at] : pairs) {
      if (!arguments.empty() && arguments[arguments.size() - 2] == feature)
        scanner_.fail(at, quote(scope_.atoms.text(feature.atom())) + " already has a value here");
      arguments.insert(arguments.end(), {feature, own});
    }
    return make(Kind::structure, arguments);
  }

  Pair feature() {
    const std::string_view at = rest();
    const bool plus = scanner_.take("+");
    const bool minus = !plus && scanner_.take("-");
    const std::string_view name = rest().substr(0, feature_bytes(rest()));
    if (name.empty()) scanner_.fail(at, "expected a feature, as in NUM=sg, +AUX or -AUX");
    scanner_.skip(name.size());
    const Atom atom = scope_.atoms.string(name);
    if (name.starts_with('*') && name.ends_with('*') && atom != Atom::type && atom != Atom::slash)
      scanner_.fail(at, "the only features between stars are *type* and *slash*");
    if (plus || minus) return {Cell::of(atom), Cell::of(plus ? Atom::plus : Atom::minus), at};
    if (take("->")) return {Cell::of(atom), labelled(), at};
    if (!take("=")) {
      scanner_.fail(rest().starts_with('-')
                        ? "a feature's name cannot have a hyphen"
                        : fmt::format("expected a value, as in {0}=x or +{0}", visible(name)));
    }
    return {Cell::of(atom), atom == Atom::slash ? structure() : value(), at};
  }

  bool at_structure() const {
    std::string_view text = without_blanks(rest().substr(label_bytes(rest())));
    if (text.starts_with('?')) text.remove_prefix(1);
    return text.substr(name_bytes(text, true)).starts_with('[');
  }

  Cell value() {
    skip_blanks();
    if (at_structure()) return structure();
    const std::string_view at = rest();
    if (at.starts_with('<')) return read_expression(scanner_, scope_, drt_);
    if (at.starts_with('(')) return sequence(")", Kind::tuple, Kind::concatenation);
    if (at.starts_with('{')) return sequence("}", Kind::set, Kind::set_union);
    const std::size_t sign = at.starts_with('-') || at.starts_with('?') ? 1 : 0;
    if (!at.starts_with('?') && at.size() > sign && is_digit(at[sign])) return integer(sign == 1);
    const std::string_view name = at.substr(0, sign + name_bytes(at.substr(sign), false));
    scanner_.skip(name.size());
    if (scanner_.at_quote() && name.size() <= 2 && name.find_first_not_of("uUrR") > name.size())
      return string(name.find_first_of("rR") < name.size());
    if (name.size() == sign || at.starts_with('-')) {
      scanner_.fail(at, !at.empty() && is_typographic_quote(first_character(at).code)
                            ? "this is a typographic quote; put a string in ' or \""
                            : "expected a value, such as sg, 3, 'a string', ?x, [A=b] or <dog(x)>");
    }
    if (sign == 1) return scope_.variable(name);
    for (const Atom constant : {Atom::plus, Atom::minus, Atom::nothing}) {
      if (name == scope_.atoms.text(constant)) return Cell::of(constant);
    }
    return Cell::of(scope_.atoms.string(name));
  }

  Cell integer(bool negative) {
    scanner_.skip(negative ? 1 : 0);
    std::string_view number = rest().substr(0, rest().find_first_not_of(digits));
    scanner_.skip(number.size());
    number.remove_prefix(std::min(number.find_first_not_of('0'), number.size() - 1));
    return Cell::of(
        scope_.atoms.integer((negative && number != "0" ? "-" : "") + std::string(number)));
  }

  /// At its quote, as in Python.
  Cell string(bool raw) {
    const std::string_view at = rest();
    const std::string_view mark = at.substr(0, at.starts_with(std::string(3, at[0])) ? 3 : 1);
    return Cell::of(scope_.atoms.string(scanner_.take_python_string(mark, raw)));
  }

  /// With one `+` among its commas, it is a sum.
  Cell sequence(std::string_view close, Kind plain, Kind sum) {
    check_depth(++depth_);
    scanner_.skip(1);
    Kind kind = plain;
    Term items;
    if (take("/") && !without_blanks(rest()).starts_with(close))
      scanner_.fail(fmt::format("expected {} after the / that means no items", close));
    while (!take(close)) {
      poll_budget();
      items.push_back(value());
      if (take("+")) {
        kind = sum;
      } else if (!take(",") && !rest().starts_with(close)) {
        scanner_.fail(fmt::format("expected a comma, + or {}", close));
      }
    }
    --depth_;
    return make(kind, items);
  }

  Scanner& scanner_;
  StatementScope& scope_;
  Heap& heap_;
  bool drt_;
  std::map<std::string_view, Cell> labels_;
  std::size_t depth_ = 0;
};

}  // namespace

NamedCategory read_category(Scanner& scanner, StatementScope& scope, bool drt) {
  const std::string_view at = scanner.rest();
  const Cell structure = CategoryReader(scanner, scope, drt).structure();
  const TermView pairs = scope.heap.arguments(structure);
  if (!scope.heap.is(structure, Kind::structure) || pairs.empty() ||
      pairs[0] != Cell::of(Atom::type) || !pairs[1].is_atom()) {
    scanner.fail(at,
                 "a category in a rule needs a name that is no variable, with no space before its "
                 "[, as in NP[NUM=sg]");
  }
  return {structure, pairs[1].atom()};
}

}  // namespace troupe::detail::features
// NOLINTEND(misc-no-recursion)
