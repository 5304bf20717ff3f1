#include "grammar/model/regular_expression.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>

#include "base/limits/budget.hpp"
#include "grammar/model/partial_match.hpp"

namespace troupe::detail {
namespace {

re2::StringPiece piece(std::string_view text) { return {text.data(), text.size()}; }

std::string_view between_quotes(std::string_view written) {
  written.remove_prefix(written.find_first_not_of('~') + 1);
  return written.substr(0, written.size() - 1);
}

bool has_lazy_repeat(std::string_view expression) {
  if (expression.find('?') == std::string_view::npos) return false;
  // Escapes and classes may hold the same marks as repeats, so each becomes a letter first.
  static const RE2 atom(
      R"((?s)\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^]])*\])");
  static const RE2 lazy_repeat(R"([*+?]\?|\{\d+,?\d*\}\?)");
  std::string bare(expression);
  RE2::GlobalReplace(&bare, atom, "a");
  return RE2::PartialMatch(bare, lazy_repeat);
}

RE2::Options quiet_options() {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_never_capture(true);  // named groups still do
  return options;
}

}  // namespace

RegularExpression::RegularExpression(std::string_view written, bool ignore_case)
    : like_perl_(written.starts_with("~~")) {
  compile(between_quotes(written), ignore_case);
}

RegularExpression::RegularExpression(const Skip& skip, bool ignore_case)
    : like_perl_(skip.is_pattern && (skip.text.starts_with("~~") || has_lazy_repeat(skip.text))) {
  compile(skip.is_pattern ? between_quotes(skip.text) : RE2::QuoteMeta(skip.text), ignore_case);
}

RegularExpression::RegularExpression(RegularExpression&&) noexcept = default;
RegularExpression& RegularExpression::operator=(RegularExpression&&) noexcept = default;
RegularExpression::~RegularExpression() = default;

void RegularExpression::compile(std::string_view expression, bool ignore_case) {
  RE2::Options options = quiet_options();
  options.set_longest_match(!like_perl_);
  options.set_case_sensitive(!ignore_case);
  compiled_ = std::make_unique<const RE2>(piece(expression), options);
  partial_ = std::make_unique<Lazy<std::unique_ptr<const RE2>>>();
  constexpr std::size_t instruction_bytes = 12;  // RE2's own allocations are not metered
  note_allocation(static_cast<std::size_t>(std::max(compiled_->ProgramSize(), 0)) *
                  instruction_bytes);
  check_budget();
  is_large_ = compiled_->ProgramSize() > 16;
  find_runs();
  if (!like_perl_) return;
  for (const auto& [number, name] : compiled_->CapturingGroupNames()) {
    if (name == "end") ends_.push_back(static_cast<std::size_t>(number));
  }
}

void RegularExpression::find_runs() {
  static const RE2 shape(
      R"((?:\.|\\[dsw]|\[(?:\\.|[^][\\])+\])(?:\+|(?:\.|\\[dsw]|\[(?:\\.|[^][\\])+\])\*))");
  const std::string& source = compiled_->pattern();
  if (source.find("[^]") != std::string::npos || !RE2::FullMatch(source, shape)) return;
  std::string first;
  for (char byte = 0; first.empty() && byte < 0x7F; ++byte) {
    if (RE2::FullMatch(std::string(1, byte), *compiled_)) first = byte;
  }
  for (std::size_t byte = 0; byte < 0x80 && !first.empty(); ++byte) {
    const std::string text(1, static_cast<char>(byte));
    runs_[byte] =
        static_cast<std::uint8_t>((RE2::FullMatch(text, *compiled_) ? first_of_run : 0) |
                                  (RE2::FullMatch(first + text, *compiled_) ? rest_of_run : 0));
  }
  is_run_ = !first.empty();
}

std::size_t RegularExpression::search(std::string_view text, std::size_t at) const {
  poll_before_match(text.size() - at);
  if (!like_perl_) text.remove_prefix(std::exchange(at, 0));
  boost::container::small_vector<re2::StringPiece, 4> groups(ends_.empty() ? 1 : ends_.back() + 1);
  if (!compiled_->Match(piece(text), at, text.size(), RE2::ANCHOR_START, groups.data(),
                        static_cast<int>(groups.size())))
    return 0;
  for (const std::size_t end : ends_) {
    if (groups[end].data() != nullptr)
      return static_cast<std::size_t>(groups[end].data() - groups[0].data());
  }
  return groups[0].size();
}

std::size_t RegularExpression::next_match(std::string_view text, std::size_t at) const {
  // In a search, an anchor would see the text before the word.
  static const RE2 anchor(R"(\\[AbB]|(?:\A|[^[])\^)");
  if (is_run_ || (!like_perl_ && RE2::PartialMatch(compiled_->pattern(), anchor))) return at;
  poll_before_match(text.size() - at);
  re2::StringPiece found;
  if (!compiled_->Match(piece(text), at, text.size(), RE2::UNANCHORED, &found, 1))
    return text.size();
  return static_cast<std::size_t>(found.data() - text.data());
}

bool RegularExpression::matches(std::string_view word) const {
  if (like_perl_) return match(word, 0) == word.size();
  poll_before_match(word.size());
  return RE2::FullMatch(piece(word), *compiled_);
}

bool RegularExpression::reaches_end(std::string_view text, std::size_t at) const {
  if (is_run_) return at + match(text, at) == text.size();
  const RE2& partial = *partial_->get([&] {
    const Unmetered unmetered;
    return std::make_unique<const RE2>(with_partial_matches(compiled_->pattern()),
                                       compiled_->options());
  });
  if (!partial.ok()) return true;  // it has grown past RE2's limit
  poll_before_match(text.size() - at);
  if (!like_perl_) text.remove_prefix(std::exchange(at, 0));
  re2::StringPiece found;
  return partial.Match(piece(text), at, text.size(), RE2::ANCHOR_START, &found, 1) &&
         at + found.size() == text.size();
}

std::pair<std::size_t, std::size_t> RegularExpression::first_bytes() const {
  // RE2 answers for the beginning of a text, where a word boundary is not as it is elsewhere.
  const std::string& source = compiled_->pattern();
  if (like_perl_ && std::min(source.find("\\b"), source.find("\\B")) < source.size())
    return {0, 255};
  std::string least;
  std::string most;
  if (!compiled_->PossibleMatchRange(&least, &most, 2) || most.empty()) return {0, 255};
  return {least.empty() ? 0 : static_cast<unsigned char>(least[0]),
          static_cast<unsigned char>(most[0])};
}

/// A match may read all the bytes before it fails, and slowly unless the expression is small.
void RegularExpression::poll_before_match(std::size_t bytes) const {
  if (bytes >= 1024) poll_budget(std::min<std::size_t>(bytes / 1024, 128) * (is_large_ ? 16 : 1));
}

std::string pattern_fault(std::string_view expression) {
  check_budget();
  return RE2(piece(expression), quiet_options()).error();
}

}  // namespace troupe::detail
