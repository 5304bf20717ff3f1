#include "apps/cli/panel.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <future>

#include "apps/protocol/live_requests.hpp"
#include "base/containers/splice.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

using Words = std::vector<std::string>;

/// Goals are shown for a grammar of up to so many rules, if they are found within this time.
constexpr std::size_t most_goal_rules = 2000;
constexpr std::chrono::milliseconds goal_patience(500);

bool has_plans(const GrammarSummary& summary) {
  return summary.kind == GrammarSummary::Kind::shuffle || summary.has_weights;
}

/// The grammar of a raw text is no plan library, unless it has weights or shuffles.
bool has_goals(const LoadedParser& loaded, Tokens way) {
  using enum GrammarSummary::Kind;
  const GrammarSummary summary = loaded.grammar().summary();
  return (summary.kind == shuffle || summary.kind == context_free) &&
         (has_plans(summary) || way == Tokens::words) && summary.rules <= most_goal_rules &&
         loaded.settings().filter.empty();
}

/// The likeliest first. Goals that are all certain tell nothing.
std::string listed_goals(const Recognition& recognition) {
  std::vector<std::pair<std::string, double>> goals(recognition.probabilities.begin(),
                                                    recognition.probabilities.end());
  std::ranges::stable_sort(goals, std::greater<>(), [](const auto& goal) { return goal.second; });
  if (goals.empty() || goals.back().second == 1) return "";
  std::string text;
  for (const auto& [goal, probability] : goals)
    text += fmt::format("{}{} {:.3g}", text.empty() ? "" : "  ", goal, probability);
  return text;
}

std::string listed(const Words& words) { return fmt::format("{}", fmt::join(words, "  ")); }

std::string in_brackets(const std::vector<Tree>& trees) {
  std::string text;
  for (const Tree& tree : trees) text += (text.empty() ? "" : " ") + tree.str();
  return text;
}

std::string summary_of(const ParseError& error) {
  if (const auto& clash = error.clash) {
    const auto shown = [](const std::string& value) { return value.empty() ? "none" : value; };
    return detail::visible(fmt::format("0 parses: {} is {} where {} is needed", clash->feature,
                                       shown(clash->found), shown(clash->wanted)));
  }
  if (!error.word) return error.may_end ? "0 parses: the filter rejects them all" : "0 parses";
  return fmt::format("0 parses: {} (word {}) cannot come here", detail::quote(*error.word),
                     error.at + 1);
}

/// Adds the rows of words. A word that is typed whole is not offered, unless longer ones are.
void add_words(Panel& panel, const Line& line, const Result& result) {
  const Completion& completion = result.completion().value();
  const Words fitting = protocol::words_and_expressions(completion);
  const std::string typed = detail::folded(detail::composed(
      line.text.substr(completion.replace_from, line.cursor - completion.replace_from)));
  const bool at_end = line.cursor == line.text.size();
  if (at_end && typed.empty()) {
    panel.next = listed(fitting);
    return;
  }
  if (!at_end || fitting.size() != 1 || detail::folded(fitting[0]) != typed)
    panel.here = listed(fitting);
  if (at_end && !(result.error() && result.error()->word))
    panel.next = listed(result.next_labels());
}

/// What all of some sorted words have after their first `typed` characters.
std::string shared_rest(const Words& words, std::size_t typed) {
  const std::u32string first = detail::characters(words.front());
  const std::u32string last = detail::characters(words.back());
  const auto common =
      static_cast<std::size_t>(std::ranges::mismatch(first, last).in1 - first.begin());
  std::string shared;
  for (std::size_t i = typed; i < common; ++i) shared += detail::utf8(first[i]);
  return shared;
}

}  // namespace

PanelMaker::PanelMaker(LoadedParser& loaded)
    : loaded_(loaded),
      tokens_(loaded.settings().input.tokens),
      session_(loaded.parser().session()) {
  if (tokens_ == Tokens::declared) tokens_ = loaded.grammar().summary().tokens;
  shows_goals_ = has_goals(loaded, tokens_);
  shows_plan_ = has_plans(loaded.grammar().summary());
  session_.set_tokens(tokens_);
  session_.edit(0, 0, "");
}

std::optional<Result> PanelMaker::ask(const std::string& text, Question question,
                                      const std::function<bool()>& give_up) {
  const std::string_view old = session_.text();
  auto [start, removed, added] = detail::difference(old, std::string_view(text));
  const auto is_inside = [&](std::size_t at) {
    return at < old.size() && detail::is_continuation(old[at]);
  };
  for (; is_inside(start); ++removed, ++added) --start;
  for (; is_inside(start + removed); ++added) ++removed;
  session_.edit(start, start + removed, std::string_view(text).substr(start, added));

  question.skippable = true;
  Task answer = session_.ask(question);
  while (!answer.ready(std::chrono::milliseconds(10))) {
    if (give_up()) return std::nullopt;
  }
  Result result = answer.get();
  if (result.failure()) std::rethrow_exception(result.failure());
  loaded_.count_sentence(result.work());
  loaded_.report_steps(result.steps());
  return result;
}

std::optional<Panel> PanelMaker::make(const Line& line, const std::function<bool()>& give_up) {
  // The words have to be counted before pieces can be asked for.
  std::optional<Result> whole;
  const bool is_long = line.text.size() > detail::limits::piece_words;
  if (is_long && !(whole = ask(line.text, {}, give_up))) return std::nullopt;
  const bool best = loaded_.settings().best > 0;
  const bool with_pieces =
      tokens_ != Tokens::all && (!whole || whole->length() <= detail::limits::piece_words);
  const bool with_tree = best || tokens_ == Tokens::all;
  whole = ask(
      line.text,
      {.forest = with_tree, .pieces = with_pieces, .incomplete_trees = 1, .complete = line.cursor},
      give_up);
  if (!whole) return std::nullopt;

  Panel panel{.status = whole->status(), .parse_label = "pieces"};
  const std::optional<ParseError>& error = whole->error();
  if (line.is_entered && error && error->word) panel.status = Status::dead;
  if (with_tree && !error) {
    panel.parse = in_brackets(best ? whole->forest().best() : whole->forest().trees(1));
  } else if (with_pieces) {
    panel.parse = in_brackets(whole->pieces());
  }
  if (const auto& incomplete = whole->incomplete_trees();
      panel.status == Status::incomplete && incomplete && !incomplete->empty()) {
    panel.parse_label = "so far";
    panel.parse = incomplete->front();
  }
  if (!error) {
    const std::string count = whole->forest().count();
    panel.parse_label = count == "1" ? "tree" : "tree 1";
    if (best) panel.parse_label = "best tree";
    panel.summary = count + (count == "1" ? " parse" : " parses");
  } else {
    const bool unfinished = error->word && panel.status == Status::incomplete;
    panel.summary = unfinished ? "0 parses" : summary_of(*error);
  }
  if (const auto goals = whole->goals(); goals && !goals->possible.empty())
    panel.summary += "; perhaps under way: " + listed(goals->possible);
  if (!line.is_entered) add_words(panel, line, *whole);
  add_goals(panel, line, *whole, give_up);
  return panel;
}

/// They are found on the thread that asks, so another one asks while this one watches the keys.
void PanelMaker::add_goals(Panel& panel, const Line& line, const Result& parsed,
                           const std::function<bool()>& give_up) {
  if (!shows_goals_ || panel.status == Status::dead) return;
  const std::optional<ParseError>& half_word = parsed.error();
  const std::string text =
      half_word && half_word->word ? line.text.substr(0, half_word->start) : line.text;
  const std::stop_source stop;
  const std::function<bool()> is_stopped = [&] { return stop.stop_requested(); };
  auto answer = std::async(std::launch::async, [&] {
    return ask(text, {.stop = stop.get_token(), .recognition = {{.plans = 1}}}, is_stopped);
  });
  const auto end = std::chrono::steady_clock::now() + goal_patience;
  while (answer.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) {
    if (give_up() || std::chrono::steady_clock::now() > end) stop.request_stop();
  }
  try {
    const std::optional<Result> result = answer.get();
    if (!result) return;
    const Recognition& recognition = result->recognition().value();
    panel.goals = listed_goals(recognition);
    if (shows_plan_ && panel.status != Status::complete && !recognition.plans.empty())
      panel.plan = recognition.plans.front().tree;
  } catch (const ClusterError&) {
    throw;
  } catch (const Error&) {
    panel.goals = "";  // the rest of the panel still holds
  }
}

std::string PanelMaker::completion(const Line& line, const std::function<bool()>& give_up) {
  const std::optional<Result> result = ask(line.text, {.complete = line.cursor}, give_up);
  if (!result) return "";
  const Completion& found = result->completion().value();
  const std::string before = line.text.substr(0, line.cursor);
  const std::string_view after = std::string_view(line.text).substr(line.cursor);
  const std::size_t typed =
      detail::characters(detail::composed(before.substr(found.replace_from))).size();
  const char32_t following = after.empty() ? U' ' : detail::first_character(after).code;
  const bool inside_word = typed > 0 && (tokens_ == Tokens::words ? !detail::is_space(following)
                                                                  : detail::is_in_name(following));
  if (found.words.empty() || inside_word) return "";

  const std::string shared = shared_rest(found.words, typed);
  const bool adds_space = found.words.size() == 1 && !after.starts_with(' ') &&
                          may_have_space(before + shared, give_up);
  return adds_space ? shared + ' ' : shared;
}

/// Whether a space after `text` parts it from the next word.
bool PanelMaker::may_have_space(const std::string& text, const std::function<bool()>& give_up) {
  if (tokens_ == Tokens::words || tokens_ == Tokens::chars) return tokens_ == Tokens::words;
  const std::optional<Result> result = ask(text + ' ', {}, give_up);
  return result && std::ranges::none_of(result->errors(), [&](const ParseError& error) {
           return error.word && error.start == text.size();
         });
}

}  // namespace troupe::cli
