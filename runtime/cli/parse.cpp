// `troupe parse`: prints each sentence's outcome in one of the formats.

#include <fmt/format.h>

#include "grammar/forest/counter.hpp"
#include "grammar/forest/enumerator.hpp"
#include "grammar/forest/inside.hpp"
#include "grammar/render/brackets.hpp"
#include "grammar/render/listing.hpp"
#include "grammar/render/pretty.hpp"
#include "grammar/render/tree_sheet.hpp"
#include "grammar/text/unicode.hpp"
#include "runtime/cli/commands.hpp"
#include "runtime/cli/diagnosis.hpp"
#include "runtime/cli/json.hpp"
#include "runtime/cli/pipeline.hpp"
#include "runtime/cli/selection.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

using detail::Outcome;
using detail::Tree;

class Printer {
 public:
  Printer(const Settings& settings, const detail::Grammar& grammar, Console& console)
      : settings_(settings), format_(settings.format), grammar_(grammar), console_(console) {}

  Exit print(const Sentence& sentence, const Outcome& outcome) {
    try {
      if (outcome.failure) std::rethrow_exception(outcome.failure);
      std::optional<Diagnosis> diagnosis;
      if (outcome.status != Status::complete) {
        diagnosis.emplace(grammar_, sentence.words(), outcome.prospect);
        console_.report(sentence.place() + ": " + diagnosis->message);
      }
      print_result(sentence, outcome, diagnosis);
      return diagnosis ? Exit::no_parse : Exit::success;
    } catch (const Stopped&) {
      throw;
    } catch (const OutputError&) {
      throw;
    } catch (...) {
      return print_failure(sentence, std::current_exception());
    }
  }

  void finish() {
    if (format_ == "svg") console_.print(sheet_.svg());
  }

 private:
  void print_result(const Sentence& sentence, const Outcome& outcome,
                    const std::optional<Diagnosis>& diagnosis) {
    if (format_ == "count") {
      console_.print(outcome.count + '\n');
    } else if (format_ == "trees") {
      print_trees(sentence, outcome);
    } else if (format_ == "json") {
      print_json(sentence, outcome, diagnosis);
    } else if (format_ == "forest") {
      console_.print(detail::Listing(grammar_, outcome.forest).text() + '\n');
    } else if (format_ == "dot") {
      console_.print(detail::Listing(grammar_, outcome.forest).dot(sentence.shown()));
    } else {
      print_pictures(sentence, outcome);
    }
  }

  /// A sentence that could not be parsed to its end still has its place in the output.
  Exit print_failure(const Sentence& sentence, const std::exception_ptr& failure) {
    std::string message;
    const Exit status = describe(failure, message);
    console_.report(sentence.place() + ": " + message);
    if (format_ == "json") {
      Json object = json_head(sentence);
      object["failure"] = message;
      console_.print(json_line(object));
    } else if (format_ != "svg" && format_ != "dot") {
      console_.print(format_ == "count" ? "?\n" : "\n");
    }
    return status;
  }

  Selection select(const Sentence& sentence, const Outcome& outcome) {
    const bool best = settings_.best > 0;
    if (!best && settings_.max_trees == 0 && outcome.count == detail::infinite_count) {
      console_.report(sentence.place() +
                      ": the trees are endless; these are all that do not go round a cycle");
    }
    return {grammar_,
            outcome.forest,
            outcome.count,
            {best ? settings_.best : settings_.max_trees, best}};
  }

  static const Tree* next_of(Selection& trees) {
    Console::check_interrupt();
    return trees.next();
  }

  void print_trees(const Sentence& sentence, const Outcome& outcome) {
    Selection trees = select(sentence, outcome);
    while (const Tree* const tree = next_of(trees)) {
      const std::string text = detail::brackets(grammar_, *tree);
      console_.print((console_.is_terminal() ? detail::visible(text) : text) + '\n');
    }
    if (console_.is_terminal() && settings_.max_trees != 0 && settings_.best == 0 &&
        outcome.count != std::to_string(trees.taken())) {
      console_.report(fmt::format("{}: these are {} of {} trees; --max-trees shows more",
                                  sentence.place(), trees.taken(), outcome.count));
    }
    console_.print("\n");
  }

  void print_pictures(const Sentence& sentence, const Outcome& outcome) {
    const bool svg = format_ == "svg";
    const std::string words = sentence.shown();
    Selection trees = select(sentence, outcome);
    while (const Tree* const tree = next_of(trees)) {
      const std::string weight =
          settings_.best == 0 ? "" : fmt::format(", log weight {:.6g}", trees.log_weights().back());
      const auto caption =
          fmt::format("{} (tree {} of {}{})", words, trees.taken(), outcome.count, weight);
      if (svg) {
        sheet_.add_tree(caption, grammar_, *tree);
      } else {
        console_.print(caption + "\n\n" + pretty(grammar_, *tree, console_.columns()) + '\n');
      }
    }
    if (svg && trees.taken() == 0) sheet_.add_caption(words + " (no parse)");
  }

  void print_json(const Sentence& sentence, const Outcome& outcome,
                  const std::optional<Diagnosis>& diagnosis) {
    Json object = json_head(sentence);
    object["status"] = to_string(outcome.status);
    object["count"] = outcome.count;
    const Json next = names_of(grammar_, outcome.prospect.next);
    if (outcome.status == Status::incomplete) object["next"] = next;
    if (outcome.status == Status::dead && diagnosis) {
      object["error"] = {{"at", outcome.prospect.viable},
                         {"word", diagnosis->word ? Json(*diagnosis->word) : Json()},
                         {"unknown", diagnosis->unknown},
                         {"expected", next},
                         {"message", diagnosis->message}};
      if (diagnosis->nearest) object["error"]["nearest"] = *diagnosis->nearest;
    }
    const detail::TotalWeight total = total_weight(grammar_, outcome.forest);
    object["log_total_weight"] = total.log;
    if (total.diverges) object["diverges"] = grammar_.name(*total.diverges);

    // The trees are written one by one, since there may be no end to them.
    Selection trees = select(sentence, outcome);
    std::string head = json_text(object);
    head.pop_back();
    console_.print(head + R"(,"trees":[)");
    while (const Tree* const tree = next_of(trees)) {
      console_.print((trees.taken() > 1 ? "," : "") + json_text(detail::brackets(grammar_, *tree)));
    }
    console_.print(settings_.best == 0
                       ? "]}\n"
                       : R"(],"log_weights":)" + json_text(trees.log_weights()) + "}\n");
  }

  const Settings& settings_;
  std::string_view format_;
  const detail::Grammar& grammar_;
  Console& console_;
  detail::TreeSheet sheet_;
};

}  // namespace

Exit parse(const Settings& settings, Console& console) {
  LoadedEngine loaded(settings, console);
  Sentences sentences(settings, Sentences::Kind::plain);
  Printer printer(settings, loaded.language().grammar, console);
  const Exit status = run_pipeline(
      loaded, sentences, settings.format != "count", console,
      [&](const Sentence& sentence, Outcome& outcome) { return printer.print(sentence, outcome); });
  printer.finish();
  loaded.finish();
  return status;
}

}  // namespace troupe::cli
