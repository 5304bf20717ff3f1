// Terms: feature structures, and the atoms, tuples, sets and logic expressions in them.
//
// A term is a flat array of cells with its root at 0, as on the heap of a Prolog machine. A node is
// a header and its arguments. A variable is a node, and has no name, and a bound variable of logic
// is a de Bruijn index. So terms that are equal up to the names of variables have the same cells,
// and a term means the same in every process that has read the same grammar. Tested in
// tests/grammar/features/.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/containers/ids.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::features {

/// A string, an integer or one of Python's three constants. The names of features are strings. The
/// last three here are those by which a binder tells the sort of its variable.
enum class Atom : std::uint32_t {
  minus,
  zero,
  plus,
  one,
  nothing,
  type,
  slash,
  individual,
  function,
  event
};

enum class Kind : std::uint8_t {
  variable,
  structure,  ///< pairs of a feature and its value, sorted by the features' cells
  list,
  // The rest are base values, which unify only if they are equal.
  tuple,
  set,
  concatenation,
  set_union,
  // The rest are logic expressions.
  free_variable,  ///< its argument is the name that it was written with
  lambda,         ///< this and the next three have a sort and a body
  exists,
  all,
  iota,
  negation,
  application,
  conjunction,
  disjunction,
  implication,
  equivalence,
  equality,
  merge,  ///< of two discourse representation structures
  drs,    ///< a tuple of referents and one of conditions
};

constexpr bool is_base_value(Kind kind) { return kind >= Kind::tuple; }
constexpr bool is_expression(Kind kind) { return kind >= Kind::free_variable; }
constexpr bool is_binder(Kind kind) { return kind >= Kind::lambda && kind <= Kind::iota; }
constexpr bool is_variable(Kind kind) {
  return kind == Kind::variable || kind == Kind::free_variable;
}

/// The two lowest bits tell a reference, an atom, a header and a leaf of logic apart.
struct Cell {
  static constexpr Cell reference(std::size_t index) { return {narrow(index << 2U)}; }
  static constexpr Cell of(Atom atom) { return {raw(atom) << 2U | 1U}; }
  static constexpr Cell header(Kind kind, std::size_t arguments) {
    return {narrow(arguments << 8U | std::size_t{raw(kind)} << 2U | 2U)};
  }
  static constexpr Cell constant(Atom name) { return {raw(name) << 3U | 3U}; }
  /// 0 is the variable of the innermost binder.
  static constexpr Cell bound(std::size_t binder) { return {narrow(binder << 3U | 7U)}; }

  bool is_reference() const { return (bits & 3U) == 0; }
  bool is_atom() const { return (bits & 3U) == 1; }
  bool is_header() const { return (bits & 3U) == 2; }
  bool is_constant() const { return (bits & 7U) == 3; }
  bool is_bound() const { return (bits & 7U) == 7; }

  std::size_t index() const { return bits >> 2U; }
  /// Of an atom or a constant.
  Atom atom() const { return id_at<Atom>(bits >> (is_atom() ? 2U : 3U)); }
  std::size_t binder() const { return bits >> 3U; }
  Kind kind() const { return static_cast<Kind>((bits >> 2U) & 63U); }
  std::size_t arguments() const { return bits >> 8U; }

  /// What it is compared as. In NLTK, `+F` is equal to `F=1` and `-F` to `F=0`.
  Cell compared() const { return is_atom() && atom() <= Atom::one ? Cell{bits | 4U} : *this; }

  bool operator==(const Cell&) const = default;
  friend std::size_t hash_value(Cell cell) { return cell.bits; }

  std::uint32_t bits;

 private:
  static constexpr std::uint32_t narrow(std::size_t bits) {
    return static_cast<std::uint32_t>(bits);
  }
};

using Term = std::vector<Cell>;
using TermView = std::span<const Cell>;

inline constexpr Cell root = Cell::reference(0);

/// Of the node to which `reference` points.
inline Kind kind_at(TermView term, Cell reference) { return term[reference.index()].kind(); }
inline TermView arguments_at(TermView term, Cell reference) {
  return term.subspan(reference.index() + 1, term[reference.index()].arguments());
}
inline bool is_node(TermView term, Cell cell, Kind kind) {
  return cell.is_reference() && kind_at(term, cell) == kind;
}

/// Equal on every machine.
std::uint64_t hash_of(TermView term);

/// A term is past one of the limits. Whoever knows the rule adds it to the message.
class TermLimitError : public LimitError {
 public:
  using LimitError::LimitError;
};

/// Throws `TermLimitError` if `depth` is past `limits::term_depth`.
void check_depth(std::size_t depth);
/// The same if `cells` are past `limits::term_cells`.
void check_cells(std::size_t cells);

/// The atoms of one grammar.
class Atoms {
 public:
  Atoms();
  Atoms(const Atoms&) = delete;
  Atoms(Atoms&&) = default;
  Atoms& operator=(const Atoms&) = delete;
  Atoms& operator=(Atoms&&) = default;
  ~Atoms() = default;

  Atom string(std::string_view text) { return intern(strings_, text, true); }
  /// `digits` has no leading zero.
  Atom integer(std::string_view digits) { return intern(others_, digits, false); }

  std::size_t size() const { return entries_.size(); }
  /// As Python's `str` gives it.
  const std::string& text(Atom atom) const { return entries_[raw(atom)].text; }
  bool is_string(Atom atom) const { return entries_[raw(atom)].is_string; }

 private:
  using Names = boost::unordered_flat_map<std::string_view, Atom, std::hash<std::string_view>>;

  struct Entry {
    std::string text;
    bool is_string;
  };

  Atom intern(Names& names, std::string_view text, bool is_string);

  std::deque<Entry> entries_;  // the maps' keys point into it
  Names strings_;
  Names others_;
};

/// Whether cells from another machine are nodes with the right arguments, and a structure first.
bool is_well_formed(TermView term, const Atoms& atoms);

}  // namespace troupe::detail::features
