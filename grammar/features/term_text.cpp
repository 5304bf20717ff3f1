#include "grammar/features/term_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/limits/budget.hpp"
#include "base/text/json.hpp"
#include "base/text/python_string.hpp"
#include "base/text/unicode.hpp"

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::term_depth`
namespace troupe::detail::features {
namespace {

bool needs_no_quotes(const std::string& text) {
  return !text.empty() && (text[0] < '0' || text[0] > '9') &&
         std::ranges::all_of(characters(text), is_in_name) && text != "True" && text != "False" &&
         text != "None";
}

class TermWriter {
 public:
  enum class Style { nltk, brief };

  TermWriter(TermView term, const Atoms& atoms, Style style)
      : term_(term), atoms_(atoms), brief_(style == Style::brief), uses_(term.size()) {
    Term free_variables;
    for (std::size_t at = 0; at < term.size(); at += 1 + term[at].arguments()) {
      const Cell node = Cell::reference(at);
      const bool is_free = kind(node) == Kind::free_variable;
      if (is_free) free_variables.push_back(node);
      for (const Cell argument :
           arguments(node).subspan(is_free || is_binder(kind(node)) ? 1 : 0)) {
        if (argument.is_reference()) {
          ++uses_[argument.index()];
        } else if (is_expression(kind(node)) && !argument.is_bound()) {
          // An atom that took a variable's place may look like a variable.
          free_names_.insert(atoms_.text(argument.atom()));
        }
      }
    }
    for (const Cell variable : free_variables) name_free_variable(variable);
  }

  /// A structure's type, its other features and its slash.
  struct Parts {
    std::string type;
    std::vector<std::string> features;
    std::string slash;
  };

  Parts parts_of(Cell structure) {
    Parts parts{label_of(structure)};
    for (const auto& [name, value] : sorted_features(structure)) {
      if (name == Atom::type && (value.is_atom() || is(value, Kind::variable))) {
        parts.type += plain(value);
      } else if (name == Atom::slash && is(value, Kind::structure) && !is_labelled(value)) {
        parts.slash = '/' + category(value, true);
      } else {
        parts.features.push_back(feature(atoms_.text(name), value));
      }
    }
    return parts;
  }

  /// If `bare`, a name alone would be read as a category.
  std::string category(Cell structure, bool bare) {
    const auto [type, features, slash] = parts_of(structure);
    if (brief_ && bare && features.empty() && !type.empty()) return type + slash;
    return fmt::format("{}[{}]{}", type, fmt::join(features, comma()), slash);
  }

  /// After a feature's name.
  std::string value(Cell cell) {
    if (cell.is_atom()) {
      const std::string& text = atoms_.text(cell.atom());
      const bool bare = !atoms_.is_string(cell.atom()) || (brief_ && needs_no_quotes(text));
      return bare ? text : python_string(text);
    }
    return is_logic(cell) ? '<' + plain(cell) + '>' : plain(cell);
  }

  void append_json(std::string& text, Cell cell) {
    poll_budget();
    const bool is_array = is(cell, Kind::list) || is(cell, Kind::tuple) || is(cell, Kind::set);
    if (cell.is_atom() && !atoms_.is_string(cell.atom())) {
      const Atom atom = cell.atom();
      text += atom == Atom::nothing ? "null" : folded(atoms_.text(atom));
    } else if (is_array) {
      text += '[';
      for (const Cell item : arguments(cell)) {
        if (!text.ends_with('[')) text += ',';
        append_json(text, item);
      }
      text += ']';
    } else if (is(cell, Kind::structure)) {
      text += '{';
      for (const auto& [name, own] : sorted_features(cell)) {
        if (cell == root && name == Atom::type) continue;
        if (!text.ends_with('{')) text += ',';
        append_json_string(text, atoms_.text(name));
        append_json(text += ':', own);
      }
      text += '}';
    } else {
      append_json_string(text, plain(cell));
    }
  }

 private:
  Kind kind(Cell node) const { return kind_at(term_, node); }
  bool is(Cell cell, Kind wanted) const { return is_node(term_, cell, wanted); }
  TermView arguments(Cell node) const { return arguments_at(term_, node); }
  bool is_logic(Cell cell) const {
    return cell.is_reference() ? is_expression(kind(cell)) : !cell.is_atom();
  }
  const char* comma() const { return brief_ ? "," : ", "; }

  std::vector<std::pair<Atom, Cell>> sorted_features(Cell structure) const {
    std::vector<std::pair<Atom, Cell>> pairs;
    const TermView own = arguments(structure);
    for (std::size_t i = 0; i < own.size(); i += 2) pairs.emplace_back(own[i].atom(), own[i + 1]);
    std::ranges::sort(pairs, {}, [&](const auto& pair) {
      const bool special = pair.first == Atom::type || pair.first == Atom::slash;
      return std::pair(special ? pair.first : Atom::event,
                       std::string_view(atoms_.text(pair.first)));
    });
    return pairs;
  }

  bool is_labelled(Cell cell) const { return labels_.contains(cell.bits); }

  /// A structure or a list that several paths reach is numbered where it is first written.
  std::string label_of(Cell node) {
    if (uses_[node.index()] < 2) return {};
    return labels_.try_emplace(node.bits, fmt::format("({})", labels_.size() + 1)).first->second;
  }

  std::string feature(const std::string& name, Cell cell) {
    if (cell == Cell::of(Atom::plus)) return '+' + name;
    if (cell == Cell::of(Atom::minus)) return '-' + name;
    return is_labelled(cell) ? name + "->" + labels_[cell.bits] : name + '=' + value(cell);
  }

  std::string list(Cell node) {
    const std::string label = label_of(node);
    std::vector<std::string> texts;
    for (const Cell item : arguments(node)) {
      texts.push_back(is_labelled(item)          ? "->" + labels_[item.bits]
                      : item.is_atom() || brief_ ? value(item)
                                                 : plain(item));
    }
    return fmt::format("{}[{}]", label, fmt::join(texts, comma()));
  }

  std::string joined(TermView cells, std::string_view between, bool sorted = false,
                     std::string (TermWriter::*write)(Cell) = &TermWriter::plain) {
    std::vector<std::string> texts;
    for (const Cell cell : cells) texts.push_back((this->*write)(cell));
    if (sorted) std::ranges::sort(texts);
    return fmt::format("{}", fmt::join(texts, between));
  }

  /// Of a tuple or a set. NLTK leaves their quotes and angle brackets out.
  std::string items(TermView cells, std::string_view between, bool sorted = false) {
    return joined(cells, between, sorted, brief_ ? &TermWriter::value : &TermWriter::plain);
  }

  /// As Python's `str`.
  std::string plain(Cell cell) {
    poll_budget(4);
    if (cell.is_bound())
      return cell.binder() < scope_.size() ? scope_[scope_.size() - 1 - cell.binder()] : "?";
    if (!cell.is_reference()) return atoms_.text(cell.atom());
    const TermView own = arguments(cell);
    switch (kind(cell)) {
      case Kind::variable:
      case Kind::free_variable: return name_of(cell);
      case Kind::structure: return category(cell, false);
      case Kind::list: return list(cell);
      case Kind::tuple: return '(' + items(own, comma()) + ')';
      case Kind::concatenation: return '(' + items(own, "+") + ')';
      case Kind::set: return own.empty() ? "{/}" : '{' + items(own, comma(), true) + '}';
      case Kind::set_union: return '{' + items(own, "+", true) + '}';
      case Kind::negation: return '-' + plain(own[0]);
      case Kind::application: return application(cell);
      case Kind::drs: {
        const std::string referents = joined(arguments(own[0]), ",");
        return fmt::format("([{}],[{}])", referents, joined(arguments(own[1]), ", "));
      }
      default: return is_binder(kind(cell)) ? binder(cell) : '(' + operation(cell) + ')';
    }
  }

  std::string application(Cell node) {
    Term all;
    Cell function = node;
    for (; is(function, Kind::application); function = arguments(function)[0])
      all.push_back(arguments(function)[1]);
    std::ranges::reverse(all);
    std::string text = plain(function);
    if (!function.is_reference() || is_variable(kind(function)))
      return text.append("(").append(joined(all, ",")) + ')';
    text.insert(0, all.size() - 1, '(');
    for (const Cell argument : all) text.append("(").append(plain(argument)).append("))");
    text.pop_back();
    return text;
  }

  /// Without its brackets, which an operand of the same associative operator does not get either.
  std::string operation(Cell node) {
    constexpr std::array signs{" & ", " | ", " -> ", " <-> ", " = ", " + "};
    const Kind own = kind(node);
    const bool associative = own <= Kind::disjunction || own == Kind::merge;
    const auto operand = [&](Cell cell) {
      return associative && is(cell, own) ? operation(cell) : plain(cell);
    };
    std::string text = operand(arguments(node)[0]);
    text += signs.at(raw(own) - raw(Kind::conjunction));
    return text + operand(arguments(node)[1]);
  }

  std::string binder(Cell node) {
    constexpr std::array openings{"\\", "exists ", "all ", "iota "};
    const Kind own = kind(node);
    const std::size_t outer = scope_.size();
    const auto taken = taken_;
    for (; is(node, own); node = arguments(node)[1])
      scope_.push_back(unused_name(raw(arguments(node)[0].atom()) - raw(Atom::individual)));
    std::string text = fmt::format("{}{}.", openings.at(raw(own) - raw(Kind::lambda)),
                                   fmt::join(std::span(scope_).subspan(outer), " "));
    text += plain(node);
    scope_.resize(outer);
    taken_ = taken;
    return text;
  }

  /// The first name of its sort that no outer binder and no free variable has.
  std::string unused_name(std::size_t sort) {
    constexpr std::array<std::string_view, 3> letters{"xyz", "PQR", "e"};
    for (const std::string_view own = letters.at(sort);;) {
      std::string name = numbered(own, taken_.at(sort)++);
      if (!free_names_.contains(name)) return name;
    }
  }

  static std::string numbered(std::string_view letters, std::size_t number) {
    const std::size_t round = number / letters.size();
    return letters[number % letters.size()] + (round == 0 ? "" : std::to_string(round + 1));
  }

  /// It keeps the name that it was written with, unless another has that.
  void name_free_variable(Cell node) {
    std::string name = atoms_.text(arguments(node)[0].atom());
    const std::string stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
    while (!free_names_.insert(name).second) name = stem + std::to_string(++stems_[stem] + 1);
    names_[node.bits] = name;
  }

  const std::string& name_of(Cell variable) {
    const auto [entry, fresh] = names_.try_emplace(variable.bits);
    if (fresh) entry->second = '?' + numbered("abcdefghijklmnopqrstuvwxyz", variables_++);
    return entry->second;
  }

  TermView term_;
  const Atoms& atoms_;
  bool brief_;
  std::vector<std::uint32_t> uses_;  // by index
  std::map<std::uint32_t, std::string> labels_;
  std::map<std::uint32_t, std::string> names_;
  std::size_t variables_ = 0;
  std::set<std::string> free_names_;
  std::map<std::string, std::size_t> stems_;
  std::vector<std::string> scope_;
  std::array<std::size_t, 3> taken_{};  // the names of each sort that the scope has used up
};

using enum TermWriter::Style;

}  // namespace

std::string nltk_text(TermView category, const Atoms& atoms) {
  return TermWriter(category, atoms, nltk).category(root, true);
}

std::string short_text(TermView category, const Atoms& atoms) {
  return TermWriter(category, atoms, brief).category(root, true);
}

std::vector<std::string> text_lines(TermView category, const Atoms& atoms) {
  TermWriter::Parts parts = TermWriter(category, atoms, brief).parts_of(root);
  parts.features.insert(parts.features.begin(), parts.type + parts.slash);
  return std::move(parts.features);
}

std::string value_text(TermView list, const Atoms& atoms) {
  return TermWriter(list, atoms, brief).value(arguments_at(list, root).front());
}

std::string json_features(TermView category, const Atoms& atoms) {
  std::string text;
  TermWriter(category, atoms, nltk).append_json(text, root);
  return text;
}

}  // namespace troupe::detail::features
// NOLINTEND(misc-no-recursion)
