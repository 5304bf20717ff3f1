// `troupe parse`: prints each sentence's result in one of the formats.

#include <fmt/format.h>

#include <algorithm>

#include "apps/cli/commands.hpp"
#include "apps/cli/pipeline.hpp"
#include "apps/cli/printer.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

std::string edits(std::size_t count) {
  return fmt::format("{} edit{}", count, count == 1 ? "" : "s");
}

class ParseCommand {
 public:
  ParseCommand(const Settings& settings, Console& console)
      : settings_(settings), console_(console) {}

  Exit run() {
    const Grammar& grammar = loaded_.grammar();
    // This throws before any input is read, since no sentence of such a grammar can be repaired.
    if (settings_.repair && grammar.summary().kind == GrammarSummary::Kind::lcfrs)
      loaded_.parser().recover({});
    if (settings_.recover && settings_.repair)
      throw Error("--recover and --repair each make a tree of their own; give one of them");
    Sentences sentences(settings_, grammar, settings_.input, console_);
    const Exit status =
        run_pipeline(loaded_, sentences, printer_.query(), console_, [&](const Result& result) {
          return printer_.guard(
              place_of(result.sentence()) + ": ", [&] { return print(result); },
              [&] { return json_head(grammar, result.sentence()); });
        });
    printer_.finish();
    loaded_.finish();
    return status;
  }

 private:
  Exit print(const Result& result) {
    std::optional<Recovery> recovery;
    if (settings_.recover) {
      for (const ParseError& error : result.errors()) report(error);
    } else if (result.error()) {
      report(*result.error());
    }
    const bool shows_pieces =
        !settings_.recover && settings_.format != "count" && !settings_.prints_json();
    if (result.error() && (settings_.repair || shows_pieces)) {
      const std::size_t most = settings_.repair ? settings_.most_edits : 0;
      recovery = settings_.best > 0 ? loaded_.parser().recover_best(result.sentence(), most)
                                    : loaded_.parser().recover(result.sentence(), most);
      if (report(*recovery)) return Exit::no_parse;
    }
    printer_.print({result, place_of(result.sentence()), [&] { return title_of(result); },
                    recovery ? &*recovery : nullptr});
    return result.status() == Status::complete ? Exit::success : Exit::no_parse;
  }

  /// Leaves the expected words uncopied, since they may be most of the lexicon.
  void report(const ParseError& error) {
    const ParseError shown{.message = with_flags(error.message),
                           .source = error.source,
                           .line = error.line,
                           .column = error.column,
                           .excerpt = error.excerpt};
    console_.report(shown.report());
  }

  /// Returns whether the repaired tree has taken the sentence's place in the output.
  bool report(const Recovery& recovery) {
    if (recovery.pieces && !std::ranges::all_of(*recovery.pieces, &Tree::is_word)) {
      std::string line = "  pieces:";
      for (const Tree& piece : *recovery.pieces) line += ' ' + detail::visible(piece.str());
      console_.report(line);
    }
    if (!recovery.repair) {
      if (recovery.max_edits > 0)
        console_.report(
            fmt::format("  no repair with up to {} (--max-edits)", edits(recovery.max_edits)));
      return false;
    }
    const std::string marked = detail::visible(recovery.repair->marked);
    console_.report(fmt::format("  repair with {}: {}", edits(recovery.repair->edits), marked));
    if (printer_.print_tree(marked, recovery.repair->tree)) return true;
    if (!settings_.prints_json())
      console_.report("  " + detail::visible(recovery.repair->tree.str()));
    return false;
  }

  const Settings& settings_;
  Console& console_;
  LoadedParser loaded_{settings_, console_};
  Printer printer_{settings_, console_};
};

}  // namespace

Exit parse(const Settings& settings, Console& console) {
  return ParseCommand(settings, console).run();
}

}  // namespace troupe::cli
