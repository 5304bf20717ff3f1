// Word lattices and their readers. A lattice is a finite automaton over words, as users give it:
// with empty arcs, cycles and scores.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/containers/ids.hpp"
#include "base/text/line_reader.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

struct Lattice {
  enum class Kind : std::uint8_t {
    silent,  ///< takes no word
    text,    ///< takes the word `text`
    symbol,  ///< takes the grammar's `word`, however it is spelled
    any,     ///< takes any word
    token,   ///< takes the words of `token`
  };

  struct Arc {
    std::uint32_t from;
    std::uint32_t to;
    Kind kind = Kind::silent;
    std::string text;
    double log = 0;  ///< of its weight, natural
    Symbol word = none<Symbol>;
    Token token = Token::nothing;
  };

  /// An arc for a label in a file, which is silent for `!NULL`, `<eps>` and their like.
  static Arc labelled(std::uint32_t from, std::uint32_t to, std::string label, double log);

  std::uint32_t states = 0;
  std::uint32_t start = 0;
  std::uint32_t end = 0;
  std::vector<Arc> arcs;
};

/// Tells the two formats apart. All three throw `Error` with the line of a mistake.
/// Tested in tests/grammar/lattices/lattice_test.cpp.
Lattice read_lattice(LineReader lines);
/// HTK's Standard Lattice Format.
Lattice read_slf(LineReader lines);
/// OpenFst's text format.
Lattice read_fst(LineReader lines);

/// `first` is what the second lattice begins with.
[[noreturn]] void refuse_second_lattice(const std::string& place, std::string_view first);
/// Throws the `LimitError` for a weight past `limits::score`.
[[noreturn]] void refuse_log_weight(const std::string& place, std::string_view what);

}  // namespace troupe::detail
