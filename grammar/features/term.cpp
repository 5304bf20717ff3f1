#include "grammar/features/term.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/limits/limits.hpp"

namespace troupe::detail::features {
namespace {

bool has_its_arguments(TermView term, Cell node) {
  const TermView own = arguments_at(term, node);
  const Kind kind = kind_at(term, node);
  if (is_binder(kind)) {
    return own.size() == 2 && own[0].is_atom() && own[0].atom() >= Atom::individual &&
           own[0].atom() <= Atom::event;
  }
  switch (kind) {
    case Kind::variable: return own.empty();
    case Kind::structure:
      for (std::size_t i = 0; i < own.size(); i += 2) {
        if (!own[i].is_atom() || (i > 0 && own[i].bits <= own[i - 2].bits)) return false;
      }
      return own.size() % 2 == 0;
    case Kind::free_variable: return own.size() == 1 && own[0].is_atom();
    case Kind::negation: return own.size() == 1;
    case Kind::drs:
      return own.size() == 2 && is_node(term, own[0], Kind::tuple) &&
             is_node(term, own[1], Kind::tuple);
    default: return !is_expression(kind) || (kind < Kind::drs && own.size() == 2);
  }
}

}  // namespace

std::uint64_t hash_of(TermView term) {
  std::uint64_t hash = term.size();
  for (const Cell cell : term) hash = (std::rotl(hash, 23) ^ cell.bits) * 0x9E3779B97F4A7C15;
  return hash;
}

void check_depth(std::size_t depth) {
  if (depth <= limits::term_depth) return;
  throw TermLimitError(fmt::format("a category is past the limit of {} levels inside each other",
                                   limits::term_depth));
}

void check_cells(std::size_t cells) {
  if (cells <= limits::term_cells) return;
  throw TermLimitError(
      fmt::format("a category is past the limit of {} names and values", limits::term_cells));
}

Atoms::Atoms() {
  for (const char* const text : {"False", "0", "True", "1", "None"}) intern(others_, text, false);
  for (const char* const text : {"*type*", "*slash*", "x", "P", "e"}) string(text);
}

Atom Atoms::intern(Names& names, std::string_view text, bool is_string) {
  if (const auto known = names.find(text); known != names.end()) return known->second;
  entries_.push_back({std::string(text), is_string});
  return names[entries_.back().text] = id_at<Atom>(entries_.size() - 1);
}

bool is_well_formed(TermView term, const Atoms& atoms) {
  const auto is_argument = [&](Cell cell) {
    if (cell.is_reference()) return cell.index() < term.size() && term[cell.index()].is_header();
    return cell.is_bound() || (!cell.is_header() && raw(cell.atom()) < atoms.size());
  };
  for (std::size_t at = 0; at < term.size(); at += 1 + term[at].arguments()) {
    if (!term[at].is_header() || term[at].arguments() >= term.size() - at) return false;
    const Cell node = Cell::reference(at);
    if (!std::ranges::all_of(arguments_at(term, node), is_argument) ||
        !has_its_arguments(term, node))
      return false;
  }
  return !term.empty() && kind_at(term, root) == Kind::structure;
}

}  // namespace troupe::detail::features
