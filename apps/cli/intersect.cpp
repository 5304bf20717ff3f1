// `troupe intersect`: parses patterns and lattices.
#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/printer.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

Settings for_graphs(Settings settings) {
  const IntersectSettings& given = settings.intersection;
  if (given.patterns.empty() == given.lattices.empty()) {
    throw Error(given.patterns.empty()
                    ? "troupe intersect needs a --pattern or a --lattice"
                    : "give --pattern or --lattice; to have both, write the pattern's --format "
                      "grammar, and intersect that with the lattice");
  }
  if (given.lattices.size() > 1 && settings.format == "grammar")
    throw Error("--format grammar writes one grammar, so it takes one --lattice");
  std::string& engine = settings.options.engine;
  if (engine.empty()) engine = "intersect";
  const auto takes_graphs = [&](const EngineInfo& each) {
    return each.name == engine && each.takes_graphs;
  };
  if (std::ranges::none_of(engines(), takes_graphs)) {
    throw Error(
        "only --engine intersect and --engine network parse patterns and lattices; the others read "
        "words from left to right");
  }
  return settings;
}

class IntersectCommand {
 public:
  IntersectCommand(const Settings& settings, Console& console)
      : settings_(for_graphs(settings)), console_(console) {}

  Exit run() {
    const auto& [patterns, lattices] = settings_.intersection;
    Exit worst = Exit::success;
    if (!patterns.empty()) {
      worst = printer_.guard(
          "<pattern>: ", [&] { return match(); },
          [&] {
            return Json{{"patterns", settings_.intersection.patterns}};
          });
    }
    for (const std::string& path : lattices) {
      worst = std::max(worst, printer_.guard(
                                  "", [&] { return parse_lattice(path); },
                                  [&] {
                                    return Json{{"file", path}};
                                  }));
    }
    printer_.finish();
    loaded_.finish();
    return worst;
  }

 private:
  Exit parse_lattice(const std::string& path) {
    const Lattice lattice = Lattice::load(path, settings_.input.encoding, limits_of(settings_));
    return print(loaded_.parser().intersect(lattice), detail::visible(path),
                 !lattice.has_scores() ? ""
                                       : "the grammar leaves out the lattice's scores; to rank by "
                                         "them, intersect with the lattice last");
  }

  Exit match() {
    const std::vector<std::string>& patterns = settings_.intersection.patterns;
    const bool loose =
        !settings_.filter.empty() && loaded_.grammar().summary().has_regular_expressions;
    return print(
        loaded_.parser().match({patterns, settings_.prints_json()}),
        detail::visible(fmt::format("{}", fmt::join(patterns, " & "))),
        !loose ? ""
               : "a regular expression in the grammar also matches words that the filter refuses");
  }

  /// `grammar_warning`, unless empty, says how `--format grammar` differs from the forest.
  Exit print(const Result& result, const std::string& title, const std::string& grammar_warning) {
    const std::string place = detail::visible(result.sentence().source);
    loaded_.count_sentence(result.work());
    if (result.error()) console_.report(place + ": " + with_flags(result.error()->message));
    if (settings_.format == "grammar" && !grammar_warning.empty())
      console_.report(place + ": warning: " + grammar_warning);
    printer_.print({result, place, [&] { return title; }});
    return result.error() ? Exit::no_parse : Exit::success;
  }

  const Settings settings_;
  Console& console_;
  LoadedParser loaded_{settings_, console_};
  Printer printer_{settings_, console_};
};

}  // namespace

Exit intersect(const Settings& settings, Console& console) {
  return IntersectCommand(settings, console).run();
}

}  // namespace troupe::cli
