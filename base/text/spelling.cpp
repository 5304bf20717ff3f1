#include "base/text/spelling.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>
#include <vector>

#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// Measures candidates against one text, keeping the nearest so far.
class NearestCandidate {
 public:
  NearestCandidate(std::string_view text, SpellingReach reach) : reach_(reach) {
    letters_of(text, text_);
    text_set_ = letter_set(text_);
    bound_ = reach == SpellingReach::any ? SIZE_MAX / 2
                                         : std::clamp<std::size_t>(text_.size() / 2, 1, 4) + 1;
  }

  void consider(std::string_view candidate) {
    if (candidate.size() + bound_ <= text_.size()) return;
    letters_of(candidate, other_);
    if (other_.size() >= text_.size() + bound_) return;
    // One edit brings in at most one letter that was missing, and takes out at most one.
    const std::uint64_t set = letter_set(other_);
    if (std::cmp_greater_equal(
            std::max(std::popcount(set & ~text_set_), std::popcount(text_set_ & ~set)), bound_))
      return;
    const std::size_t edits = distance();
    if (edits >= bound_) return;
    // A candidate in which every letter differs is not a typo.
    if (reach_ == SpellingReach::typo && edits >= std::max(text_.size(), other_.size())) return;
    bound_ = edits;
    best_ = candidate;
  }

  std::optional<std::string_view> best() const { return best_; }

 private:
  static void letters_of(std::string_view text, std::u32string& letters) {
    if (!is_ascii(text)) {
      letters = characters(folded(text));
      return;
    }
    letters.resize(text.size());
    std::ranges::transform(text, letters.begin(),
                           [](char byte) { return static_cast<char32_t>(ascii_lower(byte)); });
  }

  static std::uint64_t letter_set(const std::u32string& letters) {
    std::uint64_t set = 0;
    for (const char32_t letter : letters) set |= std::uint64_t{1} << (letter % 64);
    return set;
  }

  /// The optimal string alignment distance, or `bound_` once it cannot be less.
  std::size_t distance() {
    for (auto* row : {&older_, &old_, &row_}) row->resize(other_.size() + 1);
    std::iota(row_.begin(), row_.end(), 0);
    for (std::size_t i = 1; i <= text_.size(); ++i) {
      older_.swap(old_);
      old_.swap(row_);
      std::size_t least = row_[0] = i;
      for (std::size_t j = 1; j <= other_.size(); ++j) {
        const std::size_t replace = text_[i - 1] == other_[j - 1] ? 0 : 1;
        row_[j] = std::min({old_[j] + 1, row_[j - 1] + 1, old_[j - 1] + replace});
        if (i > 1 && j > 1 && text_[i - 1] == other_[j - 2] && text_[i - 2] == other_[j - 1]) {
          row_[j] = std::min(row_[j], older_[j - 2] + 1);
        }
        least = std::min(least, row_[j]);
      }
      if (least >= bound_) return bound_;
    }
    return row_.back();
  }

  SpellingReach reach_;
  std::u32string text_;
  std::uint64_t text_set_ = 0;
  std::u32string other_;
  std::vector<std::size_t> older_;
  std::vector<std::size_t> old_;
  std::vector<std::size_t> row_;
  std::size_t bound_ = 0;  // a candidate needs fewer edits than this
  std::optional<std::string_view> best_;
};

/// Longer texts are not words that someone typed, and would take quadratic time.
constexpr std::size_t longest_text = 200;

}  // namespace

std::optional<std::string_view> nearest(std::string_view text,
                                        std::span<const std::string_view> candidates,
                                        SpellingReach reach) {
  if (text.size() > longest_text) return std::nullopt;
  NearestCandidate search(text, reach);
  for (const std::string_view candidate : candidates) search.consider(candidate);
  return search.best();
}

std::string did_you_mean(std::optional<std::string_view> guess) {
  return guess ? "; did you mean " + quote(*guess) + "?" : "";
}

std::string suggestion(std::string_view text, const std::vector<std::string>& names) {
  const std::vector<std::string_view> candidates(names.begin(), names.end());
  return did_you_mean(nearest(text, candidates));
}

}  // namespace troupe::detail
