#include "runtime/api/recovery.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "forest/render/brackets.hpp"
#include "base/text/unicode.hpp"
#include "runtime/tasks/local_backend.hpp"
#include "apps/protocol/live_requests.hpp"

namespace troupe::report {

std::string Mending::report() const {
  std::string text;
  if (pieces && std::ranges::any_of(
                    *pieces, [](const std::string& piece) { return piece.starts_with('('); })) {
    text = "\n  pieces: " + detail::visible(fmt::format("{}", fmt::join(*pieces, " ")));
  }
  const auto edits = [](std::size_t count) {
    return fmt::format("{} edit{}", count, count == 1 ? "" : "s");
  };
  if (repair)
    return fmt::format("{}\n  repair with {}: {}", text, edits(repair->edits),
                       detail::visible(repair->marked));
  return most_edits == 0
             ? text
             : fmt::format("{}\n  no repair with up to {} (--max-edits)", text, edits(most_edits));
}

void Mending::add_to(Json& result) const {
  if (pieces) result["pieces"] = *pieces;
  if (most_edits > 0) result["repair"] = nullptr;
  if (repair)
    result["repair"] = {{"edits", repair->edits},
                        {"words", repair->words},
                        {"marked", repair->marked},
                        {"tree", repaired_tree}};
}

Mender::Mender(const detail::Language& language, Semantics semantics, detail::Budget::Limits limits)
    : language_(language),
      oracle_(detail::make_oracle(language, std::move(semantics))),
      limits_(limits) {}

void Mender::check_repairable(const detail::Grammar& grammar) {
  if (grammar.kind() == detail::GrammarKind::cfg) return;
  throw Error(
      grammar.source() +
      ": a repair is found by intersection, which takes no grammar with shuffles or arguments");
}

const detail::Method& Mender::method() const {
  return *method_.get([&] {
    const bool plain = language_.grammar.kind() == detail::GrammarKind::cfg;
    return registered(plain ? "intersect" : "", language_.grammar)
        .compile(language_, oracle_.get());
  });
}

Mending Mender::mend(const Sentence& sentence, std::size_t most_edits) const {
  detail::Budget budget(limits_);
  const detail::Budget::Scope scope(budget);
  Mending mending{pieces_of(sentence), most_edits};
  if (most_edits == 0) return mending;
  const std::vector<std::string_view> words = sentence.words();
  if (words.size() > detail::limits::repaired_words) {
    throw LimitError(fmt::format("a sentence that is repaired has up to {} words",
                                 detail::limits::repaired_words));
  }
  mending.repair = detail::intersect::repair(language_, method(), words, most_edits);
  if (!mending.repair) return mending;
  const std::vector<std::string_view> repaired(mending.repair->words.begin(),
                                               mending.repair->words.end());
  mending.repaired_tree = brackets({language_.grammar, repaired}, mending.repair->tree);
  return mending;
}

/// The operands of a shuffle that has gone wrong interleave, so stretches of it tell nothing.
std::optional<std::vector<std::string>> Mender::pieces_of(const Sentence& sentence) const {
  const std::vector<detail::Token> tokens = sentence.tokens();
  if (tokens.size() > detail::limits::reported_piece_words ||
      language_.grammar.kind() == detail::GrammarKind::shuffle)
    return std::nullopt;
  try {
    const auto strategy = method().make_strategy(false);
    strategy->parse(tokens);
    strategy->find_pieces();
    finish_alone(*strategy);
    const std::vector<std::string_view> words = sentence.words();
    return spell_pieces(language_.grammar, strategy->take_pieces(), {words.begin(), words.end()});
  } catch (const LimitError&) {
    return std::nullopt;
  }
}

}  // namespace troupe::report
