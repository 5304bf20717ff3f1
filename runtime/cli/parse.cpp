// `troupe parse`: prints each sentence's outcome in one of the formats.

#include <fmt/format.h>

#include "grammar/forest/enumerator.hpp"
#include "grammar/render/brackets.hpp"
#include "grammar/render/listing.hpp"
#include "grammar/render/pretty.hpp"
#include "grammar/render/tree_sheet.hpp"
#include "grammar/text/unicode.hpp"
#include "runtime/cli/commands.hpp"
#include "runtime/cli/diagnosis.hpp"
#include "runtime/cli/json.hpp"
#include "runtime/cli/pipeline.hpp"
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

  /// Calls `visit` with each tree to print, and its number from 1. Returns how many there were.
  std::size_t for_each_tree(const Sentence& sentence, const Outcome& outcome,
                            const std::function<void(const Tree&, std::size_t)>& visit) {
    const bool all = settings_.max_trees == 0;
    const detail::Cycles cycles = detail::cycles_for(outcome.count, settings_.max_trees);
    if (cycles == detail::Cycles::skip) {
      console_.report(sentence.place() +
                      ": the trees are endless; these are all that do not go round a cycle");
    }
    detail::Enumerator trees(outcome.forest, cycles);
    std::size_t number = 0;
    while (all || number < settings_.max_trees) {
      const Tree* const tree = trees.next();
      if (tree == nullptr) break;
      visit(*tree, ++number);
      Console::check_interrupt();
    }
    return number;
  }

  void print_trees(const Sentence& sentence, const Outcome& outcome) {
    const std::size_t shown = for_each_tree(sentence, outcome, [&](const Tree& tree, std::size_t) {
      const std::string text = detail::brackets(grammar_, tree);
      console_.print((console_.is_terminal() ? detail::visible(text) : text) + '\n');
    });
    if (console_.is_terminal() && settings_.max_trees != 0 &&
        outcome.count != std::to_string(shown)) {
      console_.report(fmt::format("{}: these are {} of {} trees; --max-trees shows more",
                                  sentence.place(), shown, outcome.count));
    }
    console_.print("\n");
  }

  void print_pictures(const Sentence& sentence, const Outcome& outcome) {
    const bool svg = format_ == "svg";
    const std::string words = sentence.shown();
    const std::size_t shown =
        for_each_tree(sentence, outcome, [&](const Tree& tree, std::size_t number) {
          const auto caption = fmt::format("{} (tree {} of {})", words, number, outcome.count);
          if (svg) {
            sheet_.add_tree(caption, grammar_, tree);
          } else {
            console_.print(caption + "\n\n" + pretty(grammar_, tree, console_.columns()) + '\n');
          }
        });
    if (svg && shown == 0) sheet_.add_caption(words + " (no parse)");
  }

  static Json json_head(const Sentence& sentence) {
    return {{"file", sentence.source}, {"line", sentence.line}, {"words", sentence.words()}};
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
    // The trees come last and one by one, since there may be no end to them.
    std::string head = json_line(object);
    head.resize(head.size() - 2);
    console_.print(head + R"(,"trees":[)");
    for_each_tree(sentence, outcome, [&](const Tree& tree, std::size_t number) {
      std::string text = json_line(detail::brackets(grammar_, tree));
      text.pop_back();
      console_.print(number > 1 ? ',' + text : text);
    });
    console_.print("]}\n");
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
