#include "grammar/formats/foreign_notations.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include "base/limits/budget.hpp"

namespace troupe::detail {
namespace {

/// A notation shows in a file's first bytes.
constexpr std::size_t sample_bytes = 1 << 16;

class NotationSigns {
 public:
  explicit NotationSigns(const GrammarFile& file)
      : file_(file), text_(file.text.substr(0, sample_bytes)) {
    if (file.text.size() > sample_bytes) text_.remove_suffix(text_.size() - text_.rfind('\n') - 1);
  }

  void refuse_sure_signs() const {
    const std::string_view first =
        text_.substr(std::min(text_.find_first_not_of(" \t\n"), text_.size()));
    if (first.starts_with("#ABNF")) refuse("SRGS's ABNF form");
    if (first.starts_with('<')) {
      const std::string prolog = R"(\A(?s:\s|<\?.*?\?>|<!--.*?-->|<![A-Z][^>]*>)*<(?:\w+:)?)";
      if (has(prolog + R"(grammar[\s>][^=]*=)")) refuse("SRGS's XML form");
      if (has(prolog + R"(ixml[\s>])")) refuse("Invisible XML (ixml)");
    }
    if (contains("grammar") &&
        has(c_space_at_start() + R"((?:(?:lexer|parser)\s+grammar\s|grammar\s+\w+\s*;)" +
            c_space() + R"((?:options\b|tokens\b|channels\b|@|import\s+\w|fragment\s|\w+)" +
            c_space() + R"((?:[:\[]|returns\b|locals\b))))"))
      refuse("ANTLR's notation");
    if (is_ixml()) refuse("Invisible XML (ixml)");
    if (has_only_bnf_arrows()) refuse_misread_bnf();
  }

  bool resembles_gbnf() const { return has_only_bnf_arrows() && has_gbnf_root(); }

  void refuse_weak_signs(std::string_view fault) const {
    if (has(R"((?m)^\s*(?:(?:public|private)\s+)?\$\w+\s*=)")) refuse("SRGS's ABNF form", fault);
    if (has_only_bnf_arrows()) {
      const std::string bare = without_words();
      if (has_gbnf_root()) refuse("GBNF", fault);
      if (RE2::PartialMatch(
              bare,
              R"((?m)\[[^\]\n]*[^\]\n\d., ][^\]\n]*\]|/\*|\s-\s|^\s*\[\d+\w?\]|^\s+\||::=\s*$)"))
        refuse("W3C's EBNF", fault);
    }
    if (has(c_space_at_start() + R"((?:fragment\s+)?\w+\s*:[^:=])") &&
        RE2::PartialMatch(without_words(), R"((?m);\s*(?://.*)?$)") && !has(R"((?m)^%)"))
      refuse("ANTLR's notation", fault);
    if (has(R"(\A\s*(?:\{[^}]*\}\s*)*[-@^]?[\w-]+\s*[:=])") &&
        RE2::PartialMatch(without_words(),
                          R"((?m)\A[^\n]*(?:\n[^\n:=]*)*?[^.\s]\s*\.\s*(?:\{.*)?$)") &&
        RE2::PartialMatch(without_words(), R"([\w"\])*+?]\s*,\s*[-@^+~#\w"\[(])"))
      refuse("Invisible XML (ixml)", fault);
    if (has(R"((?m)\A\s*\(\*|\A\s*[\w ]+=[^;]*[,|{][^;]*;\s*$)") && !contains("%x"))
      refuse("ISO's EBNF", fault);
  }

 private:
  static std::string c_space() { return R"((?:\s|//[^\n]*\n|(?s:/\*.*?\*/))*)"; }
  static std::string c_space_at_start() { return "\\A" + c_space(); }

  bool contains(std::string_view part) const { return text_.find(part) != std::string_view::npos; }
  bool has(const std::string& pattern) const {
    check_budget();
    return RE2::PartialMatch({text_.data(), text_.size()}, pattern);
  }

  /// With `""` for each quoted word, and without the comments that begin with `#`, but for `#x20`.
  std::string without_words() const {
    static const RE2 part(
        R"(("[^"\n]*"|'[^'\n]*')|(\[[^\]\n]*\]|#x[0-9A-Fa-f]+\b)|#[^\n]*|(.|\n))");
    std::string bare;
    re2::StringPiece rest(text_.data(), text_.size());
    for (re2::StringPiece word, kept, other; RE2::Consume(&rest, part, &word, &kept, &other);)
      bare.append(word.empty() ? "" : "\"\"")
          .append(kept.data(), kept.size())
          .append(other.data(), other.size());
    return bare;
  }

  bool has_only_bnf_arrows() const {
    return contains("::=") && !RE2::PartialMatch(without_words(), R"((?m)^\s*%|->|→)");
  }
  bool has_gbnf_root() const {
    return has(R"((?m)^[ \t]*root\s*::=)") && !has(R"((?m)^[^"#\[\n]*')");
  }

  /// Troupe's notation takes `::=` too, and would read these as weights, comments or plain words.
  void refuse_misread_bnf() const {
    constexpr std::string_view arrows = "; if it is in Troupe's already, write -> for ::=";
    const std::string bare = without_words();
    const bool has_weights = RE2::PartialMatch(bare, R"(\[\s*\d*\.\d+\s*\])");
    if (unpacked_name(file_.name).ends_with(".gbnf") ||
        (has_gbnf_root() && !has_weights &&
         (RE2::PartialMatch(bare, R"([\[{])") ||
          has(R"((?m)^(?:[^#"\n]|"[^"\n]*")*"[^"\n]*(?: |\\[nrtxuU"\\]))"))))
      refuse("GBNF", {}, arrows);
    const bool ends_in_weight =
        RE2::PartialMatch(bare, R"((?m)[\w")][ \t]*\[(0|[1-9]\d*)\]\s*(\||$))");
    if (RE2::PartialMatch(bare, R"((?m)^[^\n]*\S[^\n]*#x([0-9A-Fa-f]{2}|[9AD]))") ||
        (!has_weights && !ends_in_weight &&
         RE2::PartialMatch(bare, R"(\[0\d+\]|\[\d+\][ \t]*[*+?\w"(\[]|(?:::=|\|)\s*\[\d+\])")))
      refuse("W3C's EBNF", {}, arrows);
  }

  /// Whether it is rules that end in a full stop, with commas between their symbols.
  bool is_ixml() const {
    const std::size_t last = text_.find_last_not_of(" \t\n");
    if (last == std::string_view::npos || (text_[last] != '.' && text_[last] != '}')) return false;
    const std::string space = R"((?:\s|\{[^}]*\})*)";
    const std::string name = R"([\w\x{80}-\x{10FFFF}][-\w\x{80}-\x{10FFFF}]*)";
    const std::string term =
        "[-@^+~]{0,2}" + space + "(?:" + name + "(?:>" + name +
        R"()?|(?:"[^"\n]*")+|(?:'[^'\n]*')+|#[0-9A-Fa-f]+|\[(?:"[^"\n]*"|'[^'\n]*'|[^\]"'])*\]))";
    const std::string signs = "(?:[,;|()*+?]" + space + ")";
    const std::string rule = "[-@^]?" + name + "(?:>" + name + ")?" + space + "[:=]" + space +
                             "(?:" + term + space + ")?(?:" + signs + "+(?:" + term + space +
                             ")?)*\\." + space;
    return has("\\A" + space + R"((?:ixml\s+version\s[^\n]*\.)" + space + ")?(?:" + rule + ")+\\z");
  }

  [[noreturn]] void refuse(std::string_view notation, std::string_view fault = {},
                           std::string_view advice = {}) const {
    throw Error(fmt::format(
        "{}: this {} in {}, which is not read; write it in Troupe's notation, Lark's or ABNF{}{}{}",
        file_.name, fault.empty() ? "grammar is" : "looks like a grammar", notation, advice,
        fault.empty() ? "" : "\n", fault));
  }

  const GrammarFile& file_;
  std::string_view text_;
};

}  // namespace

void refuse_foreign_notation(const GrammarFile& file, GrammarBuilder& builder) {
  const NotationSigns signs(file);
  signs.refuse_sure_signs();
  if (!signs.resembles_gbnf()) return;
  builder.warn(1,
               "this may be GBNF, but is read in Troupe's notation, where white space may stand "
               "between words; write -> for ::= if that is meant");
}

void blame_foreign_notation(const GrammarFile& file, std::string_view fault) {
  NotationSigns(file).refuse_weak_signs(fault);
}

}  // namespace troupe::detail
