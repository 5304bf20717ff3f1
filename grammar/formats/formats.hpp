// Declares the reader of each grammar format. Each throws `Error` at the first mistake's place.

#pragma once

#include <fmt/format.h>

#include "grammar/formats/reader.hpp"
#include "grammar/model/builder.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

struct GrammarFile {
  LineReader lines() const { return LineReader::of_text(text, name); }

  std::string name;
  std::string_view text;  ///< in clean lines
  SiblingFiles siblings;
  std::string_view start;  ///< the option
  bool precedence = true;
};

/// Throws the `LimitError` for groups that are more than `limit` deep.
[[noreturn]] inline void refuse_nesting(const std::string& place, std::size_t limit) {
  throw LimitError(
      fmt::format("{}: the groups are past the limit of {} inside each other", place, limit));
}

/// NLTK's CFG and PCFG notation, with Troupe's additions.
void read_notation(const GrammarFile& file, GrammarBuilder& builder);
/// Whether a text that `read_notation` refuses has categories with features.
bool has_features(std::string_view text);
/// NLTK's feature grammars.
void read_fcfg(const GrammarFile& file, GrammarBuilder& builder);
/// Whether a text is productions as NLTK prints them, although `read_notation` may take it.
bool has_printed_productions(std::string_view text);
/// Whether a text that its format's reader refuses is such productions.
bool resembles_productions(std::string_view text);
void read_productions(const GrammarFile& file, GrammarBuilder& builder);
/// The context-free grammars of BitPar, with their lexicon.
void read_bitpar(const GrammarFile& file, GrammarBuilder& builder);
/// The binary LCFRS of disco-dop, with their lexicon.
void read_discodop(const GrammarFile& file, GrammarBuilder& builder);
/// Troupe's notation with arguments.
void read_lcfrs(const GrammarFile& file, GrammarBuilder& builder);
/// The range concatenation grammars of rparse, with their lexicon.
void read_rcg(const GrammarFile& file, GrammarBuilder& builder);
/// The grammars of yacc and Bison.
void read_yacc(const GrammarFile& file, GrammarBuilder& builder);
/// The JSpeech Grammar Format, with its imports.
void read_jsgf(const GrammarFile& file, GrammarBuilder& builder);
/// The grammars of Lark, with their imports.
void read_lark(const GrammarFile& file, GrammarBuilder& builder);
/// Augmented BNF, as in RFC 5234 and RFC 7405.
void read_abnf(const GrammarFile& file, GrammarBuilder& builder);
/// The process trees of ProM and pm4py.
void read_ptml(const GrammarFile& file, GrammarBuilder& builder);

}  // namespace troupe::detail
