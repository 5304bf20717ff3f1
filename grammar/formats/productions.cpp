// Productions as NLTK prints them: one a line, with white space between the symbols. A word is a
// Python string, and anything else is a label. `print(grammar)` puts a header before them.

#include <fmt/format.h>
#include <re2/re2.h>

#include <boost/unordered/unordered_flat_set.hpp>

#include "base/limits/budget.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/statements.hpp"

namespace troupe::detail {
namespace {

struct PrintedHeader {
  std::size_t productions = 0;
  std::string start;
};

std::optional<PrintedHeader> header_of(std::string_view text) {
  static const RE2 shape(
      R"(\A\s*Grammar with (\d+) productions \(start state = (.+)\) *(?:\n|\z))");
  PrintedHeader header;
  if (!RE2::PartialMatch({text.data(), text.size()}, shape, &header.productions, &header.start))
    return std::nullopt;
  return header;
}

bool is_weight(std::string_view field) {
  return field.starts_with('[') && field.ends_with(']') &&
         number_of<double>(field.substr(1, field.size() - 2));
}

/// No word is empty, so `''` begins a label, which is the Penn Treebank's closing quote. A quote
/// with a u is as Python 2 wrote it.
bool begins_word(std::string_view field) {
  if (field.size() > 3 && field[0] == 'u' && field[1] == field.back()) field.remove_prefix(1);
  return field.size() > 1 && (field[0] == '\'' || field[0] == '"') && field[1] != field[0];
}

bool is_production(std::span<const std::string_view> fields) {
  return fields.size() > 1 && fields[1] == "->";
}

/// What tells productions without a header from Troupe's notation.
class ProductionSigns {
 public:
  explicit ProductionSigns(std::string_view text) {
    while (!text.empty() && !has_notation_) {
      poll_budget(4);
      const std::size_t end = std::min(text.find('\n'), text.size() - 1);
      note_line(split_words(text.substr(0, end + 1)));
      text.remove_prefix(end + 1);
    }
  }

  /// Whether a # begins a label, where Troupe's notation would see a comment.
  bool has_hash_label() const {
    if (has_notation_ || has_alternatives() || after_hash_.empty()) return false;
    const auto has_rules = [&](std::string_view label) { return left_sides_.contains(label); };
    return (all_weighted_ && has_line_without_hash_) || std::ranges::all_of(after_hash_, has_rules);
  }

  /// Whether it has a label or a word that Troupe's notation would write otherwise. A mistake in
  /// that notation seldom stands on both a left and a right side.
  bool has_foreign_symbol() const {
    if (has_notation_ || has_alternatives()) return false;
    // A grammar over tags has no rules for them.
    if (all_weighted_ && !has_words_ && !std::ranges::all_of(on_right_, is_plain_name)) return true;
    return has_escaped_quote_ || std::ranges::any_of(left_sides_, [&](std::string_view label) {
             return (all_weighted_ || on_right_.contains(label)) && !is_plain_name(label);
           });
  }

 private:
  using Labels = boost::unordered_flat_set<std::string_view, std::hash<std::string_view>>;

  bool has_alternatives() const { return on_right_.contains("|") && !left_sides_.contains("|"); }

  void note_line(const std::vector<std::string_view>& fields) {
    if (fields.empty()) return;
    if (!is_production(fields)) {
      has_notation_ = fields[0].starts_with('%');
      return;
    }
    left_sides_.insert(fields[0]);
    const bool weighted = is_weight(fields.back());
    all_weighted_ = all_weighted_ && weighted;
    has_notation_ = begins_word(fields[0]) || fields[0].starts_with("@'") ||
                    fields[0].starts_with("@\"") || fields.back() == "\\";
    bool hash = false;
    for (const std::string_view field :
         std::span(fields).first(fields.size() - (weighted ? 1 : 0)).subspan(2)) {
      has_notation_ = has_notation_ || is_weight(field);
      if (begins_word(field)) {
        has_words_ = true;
        has_escaped_quote_ |= field.find("\\'") < field.size() && field.find('"') < field.size();
        continue;
      }
      on_right_.insert(field);
      hash = hash || field.starts_with('#');
      if (hash) after_hash_.insert(field);
    }
    has_line_without_hash_ = has_line_without_hash_ || !hash;
  }

  Labels left_sides_;
  Labels on_right_;
  Labels after_hash_;  // from a label with # to the end of its line
  bool all_weighted_ = true;
  bool has_notation_ = false;
  bool has_words_ = false;
  bool has_line_without_hash_ = false;
  bool has_escaped_quote_ = false;
};

class ProductionReader final : public StatementReader {
 public:
  using StatementReader::StatementReader;

  void read_all(const std::optional<PrintedHeader>& header) {
    std::uint32_t header_line = 0;
    std::size_t count = 0;
    while (next_line()) {
      if (field().empty()) continue;
      if (header && header_line == 0) {
        header_line = line_number();
        builder().declare_start(header->start, header_line);
      } else if (!rest().starts_with('#') || is_production(split_words(rest()))) {
        read_statement();
        ++count;
      }
    }
    if (header && header->productions != count) {
      builder().warn(header_line, fmt::format("the header counts {} productions, and {} follow",
                                              header->productions, count));
    }
  }

 private:
  /// Skips white space, and returns what stands before the next.
  std::string_view field() {
    while (!rest().empty() && is_space(first_character(rest()).code)) skip(first_letter().size());
    std::size_t size = 0;
    while (size < rest().size() && !is_space(first_character(rest().substr(size)).code))
      size += first_character(rest().substr(size)).bytes;
    return rest().substr(0, size);
  }

  Symbol take_label() {
    const std::string_view label = field();
    skip(label.size());
    return builder().nonterminal(label, line_number());
  }

  void read_statement() override {
    GrammarBuilder::RuleSpec spec{.left = take_label(), .line = line_number()};
    if (field() != "->") fail("expected ->, as in NP -> DT NN [0.5]; each production has one line");
    skip(2);
    for (std::string_view next = field(); !next.empty(); next = field()) {
      if (spec.weight) fail("the weight ends a production, and each production has one line");
      if (next.size() > 1 && next[0] == '[' &&
          (next[1] == '-' || (next[1] >= '0' && next[1] <= '9'))) {
        read_weight(spec);
      } else if (begins_word(next)) {
        take("u");
        spec.right.push_back(
            builder().word(composed(take_python_string(rest().substr(0, 1))), line_number()));
        if (!rest().empty() && !is_space(first_character(rest()).code))
          fail("expected a space after the word");
      } else {
        spec.right.push_back(take_label());
      }
    }
    builder().add(spec);
  }
};

}  // namespace

bool has_printed_productions(std::string_view text) {
  return header_of(text) ||
         (text.find('#') != std::string_view::npos && ProductionSigns(text).has_hash_label());
}

bool resembles_productions(std::string_view text) {
  return ProductionSigns(text).has_foreign_symbol();
}

void read_productions(const GrammarFile& file, GrammarBuilder& builder) {
  const std::optional<PrintedHeader> header = header_of(file.text);
  if (!header || !has_features(header->start))
    return ProductionReader(file, builder).read_all(header);
  // A feature grammar is printed in its own notation, but for the header.
  std::string text(file.text);
  const std::size_t first = text.find("Grammar");
  text.replace(first, text.find('\n', first) - first, "%start " + header->start);
  GrammarFile with_start = file;
  with_start.text = text;
  read_fcfg(with_start, builder);
}

}  // namespace troupe::detail
