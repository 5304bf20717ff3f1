#include "apps/cli/panel.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "apps/protocol/live_requests.hpp"

namespace troupe::cli {
namespace {

using Words = std::vector<std::string>;

Words words_in(std::string_view text) {
  const std::string clean = detail::composed(text);
  const auto words = detail::split_words(clean);
  return {words.begin(), words.end()};
}

/// The part of a word that stands before the cursor.
std::string fragment(const Line& line) {
  const std::string_view before = std::string_view(line.text).substr(0, line.cursor);
  const auto words = detail::split_words(before);
  return !words.empty() && words.back().end() == before.end() ? detail::composed(words.back()) : "";
}

std::string listed(const Words& words) { return fmt::format("{}", fmt::join(words, "  ")); }

}  // namespace

std::optional<detail::Snapshot> PanelMaker::ask(detail::LiveSentence& sentence,
                                                detail::Question question,
                                                const std::function<bool()>& give_up) {
  question.yields = true;
  auto answer = sentence.ask(question);
  while (!detail::wait_for(answer, std::chrono::milliseconds(10))) {
    if (give_up()) return std::nullopt;
  }
  detail::Snapshot snapshot = answer.get();
  loaded_.count_sentence(snapshot.traffic);
  if (&sentence == &whole_) loaded_.report_steps(snapshot.steps);
  return snapshot;
}

std::optional<Words> PanelMaker::candidates(const Line& line,
                                            const std::function<bool()>& give_up) {
  const std::string begun = fragment(line);
  Words words = words_in(std::string_view(line.text).substr(0, line.cursor));
  if (!begun.empty()) words.pop_back();
  before_.assign(words);
  const auto snapshot = ask(before_, {}, give_up);
  if (!snapshot) return std::nullopt;
  Words found;
  for (const detail::Symbol word : snapshot->prospect.next) {
    const std::string name = detail::underscored(loaded_.language().grammar.name(word));
    if (name.starts_with(begun) && !loaded_.language().grammar.is_pattern(word))
      found.push_back(name);
  }
  return found;
}

std::optional<Panel> PanelMaker::make(const Line& line, const std::function<bool()>& give_up) {
  const detail::Grammar& grammar = loaded_.language().grammar;
  const Words words = words_in(line.text);
  whole_.assign(words);
  const auto here = candidates(line, give_up);
  const bool best = loaded_.settings().best > 0;
  auto whole =
      ask(whole_,
          {.forest = best, .pieces = words.size() <= detail::limits::piece_words, .incomplete = 1},
          give_up);
  if (!here || !whole) return std::nullopt;

  if (best && whole->status == Status::complete) {
    whole->pieces = {{0, *detail::Ranker(grammar, whole->forest).next()}};
  }
  Panel panel{whole->status, "", "pieces", "", "next", ""};
  panel.parse = fmt::format("{}", fmt::join(spell_pieces(grammar, whole->pieces, words), " "));
  if (whole->status == Status::incomplete && whole->incomplete && !whole->incomplete->empty()) {
    panel.parse_label = "so far";
    panel.parse = whole->incomplete->front();
  }
  const bool at_end = line.cursor == line.text.size();
  // A last word that is still being typed is no mistake while some word begins like it.
  const bool unfinished = at_end && whole->status == Status::dead &&
                          whole->prospect.viable < words.size() && !here->empty();
  if (unfinished) panel.status = Status::incomplete;
  if (panel.status == Status::complete) {
    panel.parse_label = whole->count == "1" ? "tree" : "tree 1";
    if (best) panel.parse_label = "best tree";
    panel.summary = whole->count + (whole->count == "1" ? " parse" : " parses");
  } else if (panel.status == Status::dead && whole->prospect.viable < words.size()) {
    panel.summary =
        fmt::format("0 parses: {} (word {}) cannot come here",
                    detail::quote(words[whole->prospect.viable]), whole->prospect.viable + 1);
  } else {
    const bool refused = whole->prospect.may_end && whole->prospect.viable == words.size();
    panel.summary = refused ? "0 parses: the filter rejects them all" : "0 parses";
  }

  if (whole->goals && !whole->goals->may.empty()) {
    panel.summary += "; perhaps under way: " + listed(names_of(grammar, whole->goals->may));
  }
  if (unfinished || !at_end) {
    panel.words_label = "here";
    panel.words = listed(*here);
  } else {
    panel.words = listed(names_of(grammar, whole->prospect.next));
  }
  return panel;
}

std::string PanelMaker::completion(const Line& line, const std::function<bool()>& give_up) {
  const Words found = candidates(line, give_up).value_or(Words{});
  const std::string_view after = std::string_view(line.text).substr(line.cursor);
  const std::string begun = fragment(line);
  const bool inside_word =
      !begun.empty() && !after.empty() && !detail::is_space(detail::first_character(after).code);
  if (found.empty() || inside_word) return "";

  // The words are sorted, so the first and the last share what all do.
  std::string_view rest = std::string_view(found.front()).substr(begun.size());
  std::string shared;
  while (!rest.empty()) {
    const std::string_view letter = rest.substr(0, detail::first_character(rest).bytes);
    if (!std::string_view(found.back()).substr(begun.size() + shared.size()).starts_with(letter))
      break;
    shared += letter;
    rest.remove_prefix(letter.size());
  }
  return found.size() == 1 && !after.starts_with(' ') ? shared + ' ' : shared;
}

}  // namespace troupe::cli
