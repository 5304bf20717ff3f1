#include "apps/cli/panel.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"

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

std::string in_brackets(const std::vector<Tree>& trees) {
  std::string text;
  for (const Tree& tree : trees) text += (text.empty() ? "" : " ") + tree.str();
  return text;
}

std::string summary_of(const ParseError& error) {
  if (!error.word) return error.may_end ? "0 parses: the filter rejects them all" : "0 parses";
  return fmt::format("0 parses: {} (word {}) cannot come here", detail::quote(*error.word),
                     error.at + 1);
}

}  // namespace

std::optional<Result> PanelMaker::ask(Session& sentence, Question question,
                                      const std::function<bool()>& give_up) {
  question.skippable = true;
  Task answer = sentence.ask(question);
  while (!answer.ready(std::chrono::milliseconds(10))) {
    if (give_up()) return std::nullopt;
  }
  Result result = answer.get();
  if (result.failure()) std::rethrow_exception(result.failure());
  loaded_.count_sentence(result.work());
  if (&sentence == &whole_) loaded_.report_steps(result.steps());
  return result;
}

std::optional<Words> PanelMaker::candidates(const Line& line,
                                            const std::function<bool()>& give_up) {
  const std::string begun = fragment(line);
  Words words = words_in(std::string_view(line.text).substr(0, line.cursor));
  if (!begun.empty()) words.pop_back();
  before_.assign(words);
  const auto result = ask(before_, {}, give_up);
  if (!result) return std::nullopt;
  Words found;
  for (const std::string& word : result->next(false)) {
    if (std::string name = detail::underscored(word); name.starts_with(begun))
      found.push_back(std::move(name));
  }
  return found;
}

std::optional<Panel> PanelMaker::make(const Line& line, const std::function<bool()>& give_up) {
  const Words words = words_in(line.text);
  whole_.assign(words);
  const auto here = candidates(line, give_up);
  const bool best = loaded_.settings().best > 0;
  const bool with_pieces = words.size() <= detail::limits::piece_words;
  const auto whole =
      ask(whole_, {.forest = best, .pieces = with_pieces, .error = true, .incomplete_trees = 1},
          give_up);
  if (!here || !whole) return std::nullopt;

  Panel panel{whole->status(), "", "pieces", "", "next", ""};
  const std::optional<ParseError>& error = whole->error();
  if (best && !error) {
    panel.parse = in_brackets(whole->forest().best());
  } else if (with_pieces) {
    panel.parse = in_brackets(whole->pieces());
  }
  if (const auto& incomplete = whole->incomplete_trees();
      panel.status == Status::incomplete && incomplete && !incomplete->empty()) {
    panel.parse_label = "so far";
    panel.parse = incomplete->front();
  }
  const bool at_end = line.cursor == line.text.size();
  // A last word that is still being typed is no mistake while some word begins like it.
  const bool unfinished = at_end && error && error->word && !here->empty();
  if (unfinished) panel.status = Status::incomplete;
  if (!error) {
    const std::string count = whole->forest().count();
    panel.parse_label = count == "1" ? "tree" : "tree 1";
    if (best) panel.parse_label = "best tree";
    panel.summary = count + (count == "1" ? " parse" : " parses");
  } else {
    panel.summary = unfinished ? "0 parses" : summary_of(*error);
  }
  if (const auto goals = whole->goals(); goals && !goals->possible.empty())
    panel.summary += "; perhaps under way: " + listed(goals->possible);
  if (unfinished || !at_end) panel.words_label = "here";
  panel.words = listed(unfinished || !at_end ? *here : whole->next_labels());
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
