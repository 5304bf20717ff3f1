// Feature grammars in NLTK's notation, with Troupe's weights, heads, regular expressions and
// directives for the lexer. Tested in tests/grammar/features/ and against NLTK's own reader in
// tests/apps/cli/fcfg_test.py.

#include <fmt/format.h>
#include <re2/re2.h>

#include "base/text/unicode.hpp"
#include "grammar/features/term_copier.hpp"
#include "grammar/features/term_text.hpp"
#include "grammar/formats/category_reader.hpp"
#include "grammar/formats/statements.hpp"

namespace troupe::detail {
namespace {

using features::Cell;
using features::TermCopier;

/// A category may go on in the next line. Empty lines keep the later ones at their numbers.
std::string with_continued_lines_joined(std::string_view text) {
  std::string joined;
  joined.reserve(text.size());
  for (std::size_t continued = 0; !text.empty();) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view content = trimmed(line);
    const bool is_comment = content.starts_with('#');
    if (is_comment ? continued > 0 : content.ends_with('\\')) {
      if (!is_comment) joined.append(line.substr(0, line.rfind('\\'))) += ' ';
      ++continued;
    } else {
      joined.append(line).append(1 + std::exchange(continued, 0), '\n');
    }
  }
  return joined;
}

class FcfgReader final : public StatementReader {
 public:
  FcfgReader(const GrammarFile& file, GrammarBuilder& builder)
      : StatementReader(file, builder), option_(composed(file.start)) {
    static const RE2 drs(R"((?i)\bdrs\(|<\(+\[)");
    drt_ = RE2::PartialMatch({file.text.data(), file.text.size()}, drs);
  }

  void read_all() {
    try {
      read();
      if (!option_.empty()) read_option();
    } catch (const features::TermLimitError& error) {
      throw LimitError(fmt::format("{}: {}", lines().place(), error.what()));
    }
    builder().declare_features(std::move(scope_.atoms), std::move(start_));
  }

 private:
  /// One alternative, as far as it is read.
  struct Alternative {
    GrammarBuilder::RuleSpec spec;
    features::Term categories;
  };

  features::Term list_of(const features::Term& items,
                         TermCopier::Mode mode = TermCopier::Mode::exact) {
    const features::TermView term =
        copier_.copy(scope_.heap.make(features::Kind::list, items), mode);
    return {term.begin(), term.end()};
  }

  /// What has been taken since `at` was the rest.
  std::string_view since(std::string_view at) const {
    return trimmed(at.substr(0, at.size() - rest().size()));
  }

  void read_start() override {
    scope_.clear();
    if (!skip_space()) fail("%start needs a category, as in %start S");
    const std::string_view at = rest();
    const auto [category, name] = read_category(*this, scope_, drt_);
    start_ = {list_of({category}), std::string(since(at))};
    builder().declare_start(scope_.atoms.text(name), line_number());
    if (skip_space()) fail("%start takes one category");
  }

  void read_option() {
    scope_.clear();
    Scanner option(LineReader::of_text(option_, "the option start"));
    option.next_line();
    const auto [category, name] = read_category(option, scope_, drt_);
    if (option.skip_space()) option.fail("expected one category");
    start_ = {list_of({category}), std::string(trimmed(option_))};
    builder().respell_start(scope_.atoms.text(name));
  }

  /// As in NLTK, roots must unify with the first left side. Its expressions are left out, since no
  /// value is equal to one with variables.
  void start_with(Cell category) {
    start_.term = list_of({category}, TermCopier::Mode::provisional);
    start_.text = short_text(copier_.copy(category, TermCopier::Mode::provisional), scope_.atoms);
  }

  void read_statement() override {
    scope_.clear();
    const std::string_view at = rest();
    if (!at_category() || at.starts_with("->")) refuse_left_side();
    const auto [category, name] = read_category(*this, scope_, drt_);
    const std::string text(since(at));
    if (start_.term.empty()) start_with(category);
    const Alternative empty{{.left = builder().nonterminal(scope_.atoms.text(name), line_number()),
                             .line = line_number(),
                             .categories = {{}, text + " ->"}},
                            {category}};
    if (!skip_space() || !take_arrow()) {
      fail(rest().starts_with('[') ? "no space may stand between a name and its ["
                                   : "expected an arrow after the left side, as in S -> NP VP");
    }
    do {
      Alternative alternative = empty;
      while (skip_space() && !rest().starts_with('|')) read_part(alternative);
      if (alternative.spec.head == alternative.spec.right.size())
        fail("^ must stand before a symbol");
      alternative.spec.categories.term = list_of(alternative.categories);
      builder().add(alternative.spec);
    } while (take("|"));
  }

  bool at_category() const {
    const char32_t first = first_character(rest()).code;
    return is_in_name(first) || first == '(' || first == '[' || first == '?' || first == '-';
  }

  bool at_weight() const {
    return rest().starts_with('[') &&
           rest().substr(0, rest().find(']')).find_first_not_of("[ 0123456789.,eE+-") >=
               rest().size();
  }

  void read_part(Alternative& alternative) {
    GrammarBuilder::RuleSpec& spec = alternative.spec;
    const std::string_view at = rest();
    if (at_weight()) return read_weight(spec);
    if (take("^")) {
      if (spec.head) fail(at, "this alternative already has a head (^)");
      spec.head = static_cast<std::uint32_t>(spec.right.size());
    } else if (at_word()) {
      const Symbol word = take_word();
      if (word == none<Symbol>) return;
      spec.right.push_back(word);
      alternative.categories.push_back(Cell::of(features::Atom::nothing));
    } else {
      refuse_operator();
      const auto [category, name] = read_category(*this, scope_, drt_);
      spec.right.push_back(builder().nonterminal(scope_.atoms.text(name), line_number()));
      alternative.categories.push_back(category);
    }
    std::string& text = spec.categories.text;
    text.append(text.ends_with(" ^") ? "" : " ").append(since(at));
  }

  /// Fails unless a category begins here.
  void refuse_operator() {
    static const RE2 shape(R"([*+{%)]|\?([^\pL_]|$)|\(\D)");
    re2::StringPiece text(rest().data(), rest().size());
    if (std::string_view("*+{%)?(").find(rest().front()) != std::string_view::npos &&
        RE2::Consume(&text, shape)) {
      fail("a feature grammar has no groups, repeats or precedence; write a rule for each case");
    }
    if (!at_category() || rest().starts_with("->")) refuse_character();
  }

  std::string option_;
  bool drt_;
  features::StatementScope scope_;
  TermCopier copier_{scope_.heap};
  features::WrittenCategories start_;
};

}  // namespace

bool has_features(std::string_view text) {
  static const RE2 sign(
      R"((?m)^(?:[^#'"\n]|'[^'\n]*'|"[^"\n]*")*)"
      R"((?:[\pL\pN_] *\[\s*(?:\]|\\$|[-+][\pL_]|[^\s=\[\]]+\s*(?:=|->))|/\?[\pL_]))");
  return RE2::PartialMatch({text.data(), text.size()}, sign);
}

void read_fcfg(const GrammarFile& file, GrammarBuilder& builder) {
  GrammarFile joined = file;
  const std::string text = with_continued_lines_joined(file.text);
  joined.text = text;
  FcfgReader(joined, builder).read_all();
}

}  // namespace troupe::detail
