// A rule is written as in "C:3 VP2([0],[1]) --> WP1([0]) VB1([1])", with how often it was seen,
// and each name ends in its fan-out. The lexicon has a word a line, with its tags and their counts.
// Weights are relative frequencies.

#include <fmt/format.h>
#include <re2/re2.h>

#include <cmath>
#include <filesystem>
#include <set>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/clauses.hpp"
#include "grammar/formats/formats.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class RcgReader {
 public:
  RcgReader(const GrammarFile& file, GrammarBuilder& builder) : file_(file), builder_(builder) {}

  void read() {
    read_lines(file_.lines(), &RcgReader::read_rule);
    const std::size_t rules = clauses_.size();
    choose_start();
    const auto path = std::filesystem::path(file_.name).replace_extension(".lex");
    const std::optional<std::string> lexicon = file_.siblings(path.filename());
    if (!lexicon) {
      throw Error(fmt::format("{}: the words of an RCG grammar are in {}, which is not there",
                              file_.name, path.string()));
    }
    read_lines(LineReader::of_text(*lexicon, path), &RcgReader::read_entry);
    ClauseBuilder checked(builder_);
    for (std::size_t i = 0; i < clauses_.size(); ++i) {
      Clause& clause = clauses_[i];
      clause.weight = clause.weight.value_or(1) / totals_[clause.left.name];
      checked.add(clause, i < rules ? file_.name : path.string());
    }
  }

 private:
  using Fields = std::span<const std::string_view>;

  void read_lines(LineReader lines, void (RcgReader::*read_line)(Fields)) {
    while (const auto line = lines.next()) {
      place_ = lines.place();
      line_ = static_cast<std::uint32_t>(lines.line());
      if (const auto fields = split_words(*line); !fields.empty()) (this->*read_line)(fields);
    }
  }

  [[noreturn]] void refuse(const std::string& cause) const { throw Error(place_ + ": " + cause); }

  void add(Clause clause, std::string_view count) {
    const double times = number_of<double>(count).value_or(0);
    if (!std::isfinite(times) || times <= 0) refuse(quote(count) + " is not a count above 0");
    totals_[clause.left.name] += times;
    clause.weight = times;
    clause.line = line_;
    clauses_.push_back(std::move(clause));
  }

  void read_rule(Fields fields) {
    if (fields[0].starts_with('#') && fields[0].find("([") == std::string_view::npos) return;
    const bool counted = fields[0].starts_with("C:");
    const Fields rule = fields.subspan(counted ? 1 : 0);
    if (rule.size() < 3 || rule[1] != "-->") {
      refuse("expected a rule, as in C:1 S1([0][1]) --> NP1([0]) VP1([1])");
    }
    Clause clause{predicate_of(rule[0])};
    for (const std::string_view field : rule.subspan(2))
      clause.right.push_back(predicate_of(field));
    add(std::move(clause), counted ? fields[0].substr(2) : "1");
  }

  Clause::Predicate predicate_of(std::string_view field) const {
    Clause::Predicate predicate{{}, {{}}};
    std::string arguments;
    if (!RE2::FullMatch(std::string(field), shape_, &predicate.name, &arguments)) {
      refuse(quote(field) + " is not a name with arguments, such as VP2([0],[1][2])");
    }
    for (std::size_t at = 0; at < arguments.size(); ++at) {
      if (arguments[at] == ',') predicate.arguments.emplace_back();
      if (arguments[at] != '[') continue;
      predicate.arguments.back().push_back(
          {arguments.substr(at, arguments.find(']', at) - at + 1)});
    }
    return predicate;
  }

  void read_entry(Fields fields) {
    if (fields.size() < 3 || fields.size() % 2 == 0) {
      refuse("expected a word and its tags with their counts, as in: saw VB 3 NN 1");
    }
    const Symbol word = builder_.word(fields[0], line_);
    for (std::size_t i = 1; i < fields.size(); i += 2) {
      add({{std::string(fields[i]) + '1', {{{{}, word}}}}}, fields[i + 1]);
    }
  }

  /// The treebank's root, or else the first symbol that stands on no right side.
  void choose_start() {
    std::set<std::string_view> used;
    for (const Clause& clause : clauses_) {
      for (const Clause::Predicate& child : clause.right) used.insert(child.name);
    }
    for (const Clause& clause : clauses_) {
      const std::string& name = clause.left.name;
      if (totals_.contains("VROOT1") ? name == "VROOT1"
                                     : !used.contains(name) && clause.left.arguments.size() == 1) {
        return builder_.declare_start(name, clause.line);
      }
    }
  }

  const GrammarFile& file_;
  GrammarBuilder& builder_;
  const RE2 shape_{R"((.+)\(((?:\[\d+\])+(?:,(?:\[\d+\])+)*)\))"};
  std::string place_;
  std::uint32_t line_ = 0;
  std::vector<Clause> clauses_;
  std::map<std::string, double> totals_;
};

}  // namespace

void read_rcg(const GrammarFile& file, GrammarBuilder& builder) { RcgReader(file, builder).read(); }

}  // namespace troupe::detail
