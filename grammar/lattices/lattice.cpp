#include "grammar/lattices/lattice.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

Lattice::Arc Lattice::labelled(std::uint32_t from, std::uint32_t to, std::string label,
                               double log) {
  constexpr std::array silences{
      "",     "!NULL", "!ENTER",    "!EXIT", "!SENT_START", "!SENT_END", "<s>",
      "</s>", "<eps>", "<epsilon>", "<EPS>", "<EPSILON>",   "@0@",       "@_EPSILON_SYMBOL_@"};
  const bool silent = std::ranges::find(silences, label) != silences.end();
  return {from, to, silent ? Kind::silent : Kind::text, std::move(label), log};
}

Lattice read_lattice(LineReader lines) {
  std::string text = lines.rest();
  if (lines.cut_off()) text.pop_back();
  LineReader ahead = LineReader::of_text(text, lines.name());
  while (const auto line = ahead.next()) {
    const auto fields = split_words(*line);
    if (fields.empty() || fields[0].starts_with('#')) continue;
    const bool named = fields[0].find('=') != std::string_view::npos;
    return (named ? read_slf : read_fst)(LineReader::of_text(text, lines.name()));
  }
  throw Error(lines.name() + ":1: the lattice is empty");
}

void refuse_second_lattice(const std::string& place, std::string_view first) {
  throw Error(fmt::format("{}: {} begins a second lattice; give each a file of its own", place,
                          quote(first)));
}

void refuse_log_weight(const std::string& place, std::string_view what) {
  throw LimitError(fmt::format("{}: {} is past the limit of 1e{}, up or down, for a log weight",
                               place, what, std::log10(limits::score)));
}

}  // namespace troupe::detail
