#include "grammar/formats/reader.hpp"

#include <re2/re2.h>

#include <array>
#include <filesystem>

#include "base/text/unicode.hpp"
#include "grammar/formats/foreign_notations.hpp"

namespace troupe::detail {
namespace {

using FormatReader = void (*)(const GrammarFile&, GrammarBuilder&);

/// The first line that is no comment, in any of the formats, and no directive but one of Lark's.
std::string_view first_statement(std::string_view text) {
  constexpr std::array lark_directives{"%import", "%ignore", "%declare", "%override", "%extend"};
  for (bool continued = false; !text.empty();) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1);
    const std::string_view line = trimmed(text.substr(0, end + 1));
    text.remove_prefix(end + 1);
    if (line.empty() || line[0] == '#' || line[0] == ';' || line.starts_with("//")) continue;
    const auto begins_it = [&](std::string_view directive) { return line.starts_with(directive); };
    if (!continued && (line[0] != '%' || std::ranges::any_of(lark_directives, begins_it)))
      return line;
    continued = line.ends_with('\\');
  }
  return {};
}

/// Whether some line begins with the %% that comes before yacc's rules. In Troupe's notation none
/// can.
bool has_sections(std::string_view text) {
  for (std::size_t at = text.find("%%"); at != std::string_view::npos;
       at = text.find("%%", at + 1)) {
    const std::size_t before =
        at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
    if (before == std::string_view::npos || text[before] == '\n') return true;
  }
  return false;
}

/// Whether a %% that need not begin its line stands before one of yacc's rules.
bool has_section_mark_in_line(std::string_view text) {
  static const RE2 mark(
      R"((?m)^[^#\n]*[\s;}'">/]%%((?s:/\*.*?\*/)|//.*\n|#line .*\n|\s)*[\w.-]+\s*(\[\w+\]\s*)?:)");
  return text.find("%%") < text.size() && RE2::PartialMatch({text.data(), text.size()}, mark);
}

/// Null unless `line` is a rule of BitPar or of disco-dop.
FormatReader format_of_counted_rule(const std::string& line) {
  static const RE2 with_arrow(R"(^\S*\s*(\(.*\)\s*)?(->|-->|→|::=))");
  if (RE2::PartialMatch(line, with_arrow)) return nullptr;
  const std::string count = R"(\.?\d[-+./\dA-Fa-fpx]*)";
  if (RE2::FullMatch(line, R"((\S+\t){2,3}[01,]+\t)" + count)) return read_discodop;
  return RE2::PartialMatch(line, '^' + count + R"(\s+\S+\s+\S)") ? read_bitpar : nullptr;
}

FormatReader format_of(std::string_view text) {
  if (has_printed_productions(text)) return read_productions;
  const std::string line(first_statement(text).substr(0, 1000));
  if (const FormatReader counted = format_of_counted_rule(line)) return counted;
  if (line.starts_with("<?") || line.starts_with("<!") || line.starts_with("<ptml"))
    return read_ptml;
  static const RE2 jsgf(
      R"(^((?s:/\*.*?\*/)|//.*\n|\s)*(#\s*JSGF\s+[vV]\d|grammar\s+[\pL\pN_.-]+\s*;|public\s*<))");
  if (RE2::PartialMatch(std::string(text.substr(0, 20000)), jsgf)) return read_jsgf;
  if (has_sections(text) ||
      (text.starts_with("%token") && !text.starts_with("%tokens") && text.find("%%") < text.size()))
    return read_yacc;
  const bool has_bracket = line.find('(') != std::string::npos;
  // A quoted name or word of Troupe's own may hold what looks like a variable of RCG.
  if (has_bracket && !RE2::PartialMatch(line, R"(^(@|[^\s(]+\(\$?)['"])") &&
      RE2::PartialMatch(line, R"(^(C:\S+\s+)?(S:\S+\s+)?\S+\(\[\d+\])"))
    return read_rcg;
  if (line.starts_with('%')) return read_lark;
  if (line.find_first_of(":=") != std::string::npos) {
    if (RE2::PartialMatch(line, R"(^[?!]*\w+\s*(\{[\w\s,]*\})?\s*(\.\s*[-+]?\d+)?\s*:([^:=]|$))"))
      return read_lark;
    if (RE2::PartialMatch(line, R"(^[A-Za-z][\w-]*\s*=([^>]|$))")) return read_abnf;
  }
  if (!has_bracket) return read_notation;
  return RE2::PartialMatch(line,
                           R"(^(([\pL\pN\pM_/^<$]|-[^>])+|@'([^'\\]|\\.)*'|@"([^"\\]|\\.)*")\s*\()")
             ? read_lcfrs
             : read_notation;
}

/// The format of a file that the reader `first` refuses, if there is one. What the plain notation
/// can read stays plain: there `S/NP` is a name, and `A[1]` a weight.
FormatReader second_format_of(const GrammarFile& file, FormatReader first) {
  if (first != read_yacc && has_section_mark_in_line(file.text)) return read_yacc;
  if (first == read_notation &&
      (unpacked_name(file.name).ends_with(".fcfg") || has_features(file.text)))
    return read_fcfg;
  return first != read_productions && resembles_productions(file.text) ? read_productions : nullptr;
}

}  // namespace

SiblingFiles beside(const std::string& path, const std::string& encoding) {
  return [folder = std::filesystem::path(path).parent_path(),
          encoding](const std::string& name) -> std::optional<std::string> {
    for (const std::string& own : {name, name + ".gz"}) {
      std::error_code ignored;
      if (!std::filesystem::is_regular_file(folder / own, ignored)) continue;
      return LineReader::open(folder.empty() ? "./" + own : (folder / own).string(), encoding)
          .rest();
    }
    return std::nullopt;
  };
}

Grammar read_grammar(const std::string& name, std::string_view text, std::string_view start,
                     const SiblingFiles& siblings, bool precedence, bool tagged) {
  const SiblingFiles nowhere = [](const std::string&) { return std::nullopt; };
  const GrammarFile file{name, text, siblings ? siblings : nowhere, start, precedence};
  GrammarBuilder builder(file.name, tagged);
  refuse_foreign_notation(file, builder);
  builder.expect(
      std::min(static_cast<std::size_t>(std::ranges::count(text, '\n')), text.size() / 16));
  const FormatReader read = format_of(file.text);
  try {
    read(file, builder);
  } catch (const Error& error) {
    if (typeid(error) != typeid(Error)) throw;
    if (const FormatReader other = second_format_of(file, read)) {
      GrammarBuilder again(file.name, tagged);
      other(file, again);
      return std::move(again).finish(start);
    }
    if (unpacked_name(name).ends_with(".lex"))
      throw Error(name + ": this looks like a lexicon; name the file of rules that is beside it");
    if (read != read_yacc) blame_foreign_notation(file, error.what());
    throw;
  }
  return std::move(builder).finish(start);
}

}  // namespace troupe::detail
