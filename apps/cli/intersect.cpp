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

#include "forest/queries/yields.hpp"
#include "forest/queries/counter.hpp"
#include "agents/intersect/lattice_graph.hpp"
#include "grammar/input/patterns.hpp"
#include "grammar/formats/writer.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/printer.hpp"
#include "runtime/tasks/local_batch.hpp"
#include "runtime/api/json_output.hpp"

namespace troupe::cli {
namespace {

using detail::Forest;
using detail::Paths;

Settings for_graphs(Settings settings) {
  const IntersectSettings& wish = settings.intersection;
  if (wish.patterns.empty() == wish.lattices.empty()) {
    throw Error(wish.patterns.empty()
                    ? "troupe intersect needs a --pattern or a --lattice"
                    : "give --pattern or --lattice; to have both, write the pattern's --format "
                      "grammar, and intersect that with the lattice");
  }
  if (wish.lattices.size() > 1 && settings.format == "grammar")
    throw Error("--format grammar writes one grammar, so it takes one --lattice");
  std::string& engine = settings.options.engine;
  if (engine.empty()) engine = "intersect";
  if (engine != "intersect" && engine != "network") {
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
      const std::string title = detail::visible(fmt::format("{}", fmt::join(patterns, " & ")));
      worst = attempt([&] { return match(title); }, "<pattern>: ", {{"patterns", patterns}});
    }
    for (const std::string& path : lattices) {
      worst = std::max(worst, attempt([&] { return cross(path); }, "", {{"file", path}}));
    }
    printer_.finish();
    loaded_.finish();
    return worst;
  }

 private:
  Exit attempt(const std::function<Exit()>& work, const std::string& place, Json head) {
    head_ = std::move(head);
    return printer_.guard(place, work, [&] { return head_; });
  }

  Forest parse(const Paths& paths) {
    batch_.submit(paths.graph());
    std::vector<detail::Outcome> outcomes;
    while (outcomes.empty()) outcomes = batch_.take(tick);
    loaded_.count_sentence(outcomes[0].traffic);
    if (outcomes[0].failure) std::rethrow_exception(outcomes[0].failure);
    return paths.restore(outcomes[0].forest);
  }

  Exit cross(const std::string& path) {
    const Paths paths(language_, read_lattice(detail::LineReader::open(path, settings_.encoding)));
    const Forest forest = parse(paths);
    const std::string name = detail::visible(path);
    if (forest.roots.empty()) {
      std::set<std::string> words;
      for (const detail::Lattice::Arc& arc : paths.lattice().arcs) {
        if (arc.kind == detail::Lattice::Kind::text) words.insert(arc.text);
      }
      console_.report(name + ": no path is a sentence of the grammar" + unknown_among(words));
    }
    const auto scored = [](const detail::Lattice::Arc& arc) { return arc.log != 0; };
    if (settings_.format == "grammar" && std::ranges::any_of(paths.lattice().arcs, scored))
      console_.report(name +
                      ": warning: the grammar leaves out the lattice's scores; to rank by "
                      "them, intersect with the lattice last");
    return print(paths, forest, name, name);
  }

  Exit match(const std::string& title) {
    const detail::Patterns patterns(language_, settings_.intersection.patterns);
    const Paths paths(language_, patterns.deterministic());
    const Forest forest = parse(paths);
    if (forest.roots.empty())
      console_.report("<pattern>: no sentence of the grammar fits" +
                      unknown_among(patterns.words()));
    if (settings_.format == "json") head_["fills"] = fills(patterns);
    if (settings_.format == "grammar" && !settings_.filter.empty() &&
        language_.grammar.has_patterns())
      console_.report(
          "<pattern>: warning: a regular expression in the grammar also matches words "
          "that the filter refuses");
    return print(paths, forest, "<pattern>", title);
  }

  std::vector<std::set<std::string>> fills(const detail::Patterns& patterns) {
    std::vector<std::set<std::string>> words(patterns.hole_count());
    if (words.empty()) return words;
    std::vector<std::vector<std::size_t>> holes;
    const Paths paths(language_, patterns.with_holes(holes));
    const Forest forest = parse(paths);
    const detail::Labels labels(language_.grammar, paths.texts());
    for (const detail::NodeId id : forest.ids()) {
      const Forest::Node& node = forest.node(id);
      if (!node.is_word() || is_mark(node.symbol)) continue;
      for (const std::size_t hole : holes[node.first])
        words[hole].emplace(labels.word(node.symbol, node.first));
    }
    return words;
  }

  std::string unknown_among(const std::set<std::string>& words) const {
    std::vector<std::string> unknown;
    std::ranges::copy_if(words, std::back_inserter(unknown), [&](const std::string& word) {
      return !is_word(language_.lexicon.token_of(word));
    });
    if (unknown.empty()) return "";
    const auto nearest = detail::nearest_word(language_.grammar, unknown[0], {});
    std::string text = "; no rule has the word " + detail::quote(unknown[0]);
    if (unknown.size() > 1) text += fmt::format(" or {} more", unknown.size() - 1);
    if (nearest && detail::folded(*nearest) == detail::folded(unknown[0]))
      return text + "; --ignore-case takes it as it is";
    return nearest ? text + detail::did_you_mean(detail::nearest(unknown[0], {&*nearest, 1}))
                   : text;
  }

  Exit print(const Paths& paths, const Forest& forest, const std::string& place,
             const std::string& title) {
    detail::Budget budget(loaded_.engine().limits());
    const detail::Budget::Scope scope(budget);
    const detail::Labels labels(language_.grammar, paths.texts());
    if (settings_.format == "grammar") {
      console_.print(notation_of(labels, forest));
    } else if (settings_.format == "sentences") {
      print_sentences(labels, forest);
    } else {
      const std::string count = detail::Counter().count(forest);
      printer_.print({place, forest, count, std::nullopt, labels, [&] { return title; },
                      [&] {
                        Json head = head_;
                        head["status"] =
                            to_string(forest.roots.empty() ? Status::dead : Status::complete);
                        head["count"] = count;
                        add_total_weight(head, total_weight(language_.grammar, forest));
                        return head;
                      }});
    }
    return forest.roots.empty() ? Exit::no_parse : Exit::success;
  }

  /// To print all, it asks for twice as many each time.
  void print_sentences(const detail::Labels& labels, const Forest& forest) {
    const bool best = settings_.best > 0;
    const std::size_t wanted = best ? settings_.best : settings_.max_trees;
    for (std::size_t most = 16, printed = 0;; most *= 2) {
      if (wanted != 0) most = std::min(most, wanted);
      const std::vector<std::string> found = detail::intersect::yields(labels, forest, most, best);
      for (; printed < found.size(); ++printed)
        console_.print((console_.is_terminal() ? detail::visible(found[printed]) : found[printed]) +
                       '\n');
      console_.flush();
      if (found.size() < most || most == wanted) break;
    }
    if (settings_.intersection.lattices.size() > 1) console_.print("\n");
  }

  const Settings settings_;
  Console& console_;
  LoadedEngine loaded_{settings_, console_};
  const detail::Language& language_ = loaded_.language();
  detail::LocalBatch batch_{loaded_.engine(), {}};
  Printer printer_{settings_, console_, loaded_.limits()};
  Json head_;
};

}  // namespace

Exit intersect(const Settings& settings, Console& console) {
  return IntersectCommand(settings, console).run();
}

}  // namespace troupe::cli
