// Reads a lattice in OpenFst's text format, which Kaldi also writes.
//
// A line is an arc, "from to word [weight]" or "from to input output [weight]", or a final state,
// "state [weight]". The first line has the start state. A weight is a negated natural logarithm.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/lattices/lattice.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// Kaldi writes two costs and a list of transitions, with commas.
std::optional<double> cost_in(std::string_view field) {
  const std::size_t comma = field.find(',');
  const auto first = number_of<double>(field.substr(0, comma));
  if (!first || std::isnan(*first) || (std::isinf(*first) && *first < 0)) return std::nullopt;
  if (comma == std::string_view::npos) return first;
  field.remove_prefix(comma + 1);
  const auto second = number_of<double>(field.substr(0, field.find(',')));
  return second && std::isfinite(*second) ? std::optional(*first + *second) : std::nullopt;
}

class FstReader {
 public:
  explicit FstReader(LineReader lines) : name_(lines.name()) {
    while (const auto line = lines.next()) {
      const auto fields = split_words(*line);
      if (fields.empty() && !rows_.empty()) ++rows_.back().blank_lines;
      if (!fields.empty() && !fields[0].starts_with('#'))
        rows_.push_back({lines.line(), {fields.begin(), fields.end()}, line->ends_with(' ')});
    }
  }

  Lattice read() && {
    skip_key();
    if (rows_.empty()) throw Error(name_ + ":1: the lattice is empty");
    check_for_second_lattice();
    const std::size_t word_field = is_transducer() ? 3 : 2;
    lattice_.start = state_in(rows_.front(), 0);
    std::map<std::uint32_t, double> finals;
    for (const Row& row : rows_) {
      const std::uint32_t from = state_in(row, 0);
      const std::size_t size = row.fields.size();
      if (size <= 2) {
        finals[from] = log_in(row, 1);
        continue;
      }
      if (size <= word_field || size > word_field + 2) {
        refuse(row, fmt::format("the line has {} fields, but an arc of this {} has {} or {}", size,
                                word_field == 3 ? "transducer" : "acceptor", word_field + 1,
                                word_field + 2));
      }
      add(Lattice::labelled(from, state_in(row, 1), row.fields[word_field],
                            log_in(row, word_field + 1)));
    }
    if (std::ranges::all_of(finals, [](const auto& state) { return std::isinf(state.second); })) {
      refuse(rows_.back(), "the lattice ends without a final state; is the file cut off?");
    }
    lattice_.end = lattice_.states++;
    for (const auto& [state, log] : finals) add({.from = state, .to = lattice_.end, .log = log});
    return std::move(lattice_);
  }

 private:
  struct Row {
    std::size_t line;
    std::vector<std::string> fields;
    bool ends_in_space;
    std::size_t blank_lines = 0;  // after it
  };

  [[noreturn]] void refuse(const Row& row, const std::string& cause) const {
    refuse_at(name_, row.line, cause);
  }

  /// Kaldi begins each lattice of an archive with a key, which is any token, and ends it with a
  /// blank line. A key of digits looks like a start state that is final.
  bool has_key() const {
    const Row& first = rows_.front();
    if (rows_.size() < 2 || first.fields.size() != 1) return false;
    if (!number_of<std::uint64_t>(first.fields[0])) return true;
    const auto has_two_costs = [](const Row& row) {
      return row.fields.back().find(',') != std::string::npos && cost_in(row.fields.back());
    };
    const auto leaves_it = [&](const Row& row) {
      return row.fields.size() > 2 && row.fields[0] == first.fields[0];
    };
    const bool laid_out =
        first.ends_in_space && !rows_[1].ends_in_space && rows_[1].fields[0] == "0";
    return laid_out || std::ranges::any_of(rows_, has_two_costs) ||
           std::ranges::none_of(rows_, leaves_it);
  }

  void skip_key() {
    if (rows_.empty() || !has_key()) return;
    const bool double_spaced = rows_.front().blank_lines > 0;
    rows_.erase(rows_.begin());
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      const std::vector<std::string>& fields = rows_[i].fields;
      if (fields.size() != 1) continue;
      // Kaldi writes a state's arcs together, so the start state comes back only in a new lattice.
      const bool starts_again = i + 1 < rows_.size() && rows_[i + 1].fields.size() > 2 &&
                                rows_[i + 1].fields[0] == rows_[0].fields[0] &&
                                rows_[i - 1].fields[0] != rows_[0].fields[0];
      const bool set_apart = rows_[i - 1].blank_lines > 0 && !double_spaced &&
                             (i + 1 < rows_.size() || rows_[i].ends_in_space);
      if (starts_again || set_apart || !number_of<std::uint64_t>(fields[0]))
        refuse_second_lattice(fmt::format("{}:{}", name_, rows_[i].line), fields[0]);
    }
  }

  /// Without a key, a second lattice begins after a final state, with an arc from the start
  /// state, and has a final state too. Either that is final in the first as well, or a blank line
  /// sets the two apart and they have another state in common.
  void check_for_second_lattice() const {
    const auto is_final = [](const Row& row) { return row.fields.size() <= 2; };
    const std::string& start = rows_[0].fields[0];
    std::size_t spacing = SIZE_MAX;
    for (std::size_t i = 1; i < rows_.size(); ++i)
      spacing = std::min(spacing, rows_[i - 1].blank_lines);
    const auto first_final = std::ranges::find_if(rows_, is_final);
    if (first_final == rows_.end()) return;
    const auto second =
        std::adjacent_find(first_final, rows_.end(), [&](const Row& last, const Row& next) {
          return !is_final(next) && (next.fields[0] == start || next.fields[0] == "0") &&
                 (last.fields[0] != next.fields[0] || last.blank_lines > spacing);
        });
    if (second == rows_.end()) return;
    std::set<std::string_view> states;
    std::set<std::string_view> finals;
    for (const Row& row : std::span(rows_.begin(), second + 1))
      is_final(row) ? finals.insert(row.fields[0]) : states.insert(row.fields[1]);
    const std::span rest(second + 1, rows_.end());
    const bool set_apart = second->blank_lines > spacing && std::ranges::any_of(rest, is_final);
    if (std::ranges::any_of(rest, [&](const Row& row) {
          return is_final(row) ? finals.contains(row.fields[0])
                               : set_apart && states.contains(row.fields[1]);
        })) {
      refuse_second_lattice(fmt::format("{}:{}", name_, rest[0].line),
                            fmt::format("{}", fmt::join(rest[0].fields, " ")));
    }
  }

  /// The first arc that can be read in only one way decides.
  bool is_transducer() const {
    bool twice = true;
    for (const Row& row : rows_) {
      const std::size_t size = row.fields.size();
      if (size == 3 || size == 5) return size == 5;
      if (size != 4) continue;
      if (!cost_in(row.fields[3])) return true;
      twice = twice && row.fields[2] == row.fields[3];
    }
    return twice;
  }

  std::uint32_t state_in(const Row& row, std::size_t field) {
    const auto state = number_of<std::uint64_t>(row.fields[field]);
    if (!state)
      refuse(row, quote(row.fields[field]) +
                      " is not a state's number; a lattice is HTK SLF or OpenFst text");
    if (*state >= limits::lattice_size)
      throw LimitError(fmt::format("{}:{}: the lattice is past the limit of {} states", name_,
                                   row.line, limits::lattice_size));
    lattice_.states = std::max(lattice_.states, static_cast<std::uint32_t>(*state + 1));
    return static_cast<std::uint32_t>(*state);
  }

  double log_in(const Row& row, std::size_t field) const {
    const auto cost = field < row.fields.size() ? cost_in(row.fields[field]) : 0;
    if (!cost) refuse(row, quote(row.fields[field]) + " is not a weight");
    if (std::isfinite(*cost) && std::abs(*cost) > limits::score)
      refuse_log_weight(fmt::format("{}:{}", name_, row.line), "the arc's weight");
    return -*cost;
  }

  void add(Lattice::Arc arc) {
    if (!std::isinf(arc.log)) lattice_.arcs.push_back(std::move(arc));
  }

  std::string name_;
  std::vector<Row> rows_;
  Lattice lattice_;
};

}  // namespace

Lattice read_fst(LineReader lines) { return FstReader(std::move(lines)).read(); }

}  // namespace troupe::detail
