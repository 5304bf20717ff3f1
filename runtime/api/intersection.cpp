// The public `Lattice`, and the members of `Parser` that parse lattices and patterns.

#include <fmt/format.h>

#include <set>

#include "agents/intersect/lattice_graph.hpp"
#include "base/containers/sorted.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/lattices/patterns.hpp"
#include "grammar/lexer/lexer.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {

struct Lattice::Data {
  std::string name;
  detail::Lattice automaton;
  std::size_t bytes = 0;
};

namespace {

using detail::LatticeGraph;
using detail::ParsedInput;

/// The end of a message: which of `words` no rule has.
std::string unknown_among(const detail::Language& language, const std::set<std::string>& words) {
  std::vector<std::string> unknown;
  std::ranges::copy_if(words, std::back_inserter(unknown), [&](const std::string& word) {
    return !is_word(language.lexicon.token_of(word));
  });
  if (unknown.empty()) return "";
  const auto nearest = detail::nearest_word(language.grammar, unknown[0], {});
  std::string text = "; no rule has the word " + detail::quote(unknown[0]);
  if (unknown.size() > 1) text += fmt::format(" or {} more", unknown.size() - 1);
  if (nearest && detail::folded(*nearest) == detail::folded(unknown[0]))
    return text + "; the option ignore_case takes it as it is";
  return nearest ? text + detail::did_you_mean(detail::nearest(unknown[0], {&*nearest, 1})) : text;
}

/// Builds the result of one lattice, or of some patterns.
class GraphParse {
 public:
  GraphParse(detail::ParserData& parser, std::string source, ParsedInput::Kind kind)
      : parser_(parser), source_(std::move(source)), kind_(kind) {
    detail::require_own_thread();
  }

  /// What `work` throws is the result's failure. It needs `held` bytes of input.
  Result run(std::size_t held, const std::function<void(detail::ResultData&)>& work) {
    try {
      const detail::ScopedBudget budget(*parser_.limits, held);
      if (!parser_.engine->takes_graphs)
        throw Error("only the engines intersect and network parse patterns and lattices");
      work(*data_);
      data_->found.bytes = detail::ScopedBudget::bytes();
    } catch (...) {
      data_->found.failure = std::current_exception();
    }
    data_->input = parser_.input(
        Sentence{.words = std::move(texts_), .source = source_, .line = 0, .normalised = true},
        kind_);
    data_->query.scope = Query::Scope::forest;
    return detail::Access::result(data_);
  }

  /// Returns whether the graph has a sentence of the grammar.
  bool set_forest(const LatticeGraph& graph) {
    detail::ParseResult& found = data_->found;
    found.forest = parse(graph);
    found.count = detail::TreeCounter().count(found.forest);
    found.status = found.forest.roots.empty() ? Status::dead : Status::complete;
    texts_.assign(graph.texts().begin(), graph.texts().end());
    return found.status == Status::complete;
  }

  /// The forest's words have the lattice's arcs as their input indices.
  detail::Forest parse(const LatticeGraph& graph) {
    const detail::ParseResult found = run_task({.graph = &graph.graph(), .spent = clock_.spent()});
    data_->found.message_counts += found.message_counts;
    if (found.failure) std::rethrow_exception(found.failure);
    detail::note_allocation(found.bytes);
    return graph.restore(found.forest);
  }

 private:
  detail::ParseResult run_task(detail::ParseInput input) const {
    const detail::Unmetered unmetered;
    std::promise<detail::ParseResult> promise;
    detail::RunningTask task(
        *parser_.backend, [&](detail::ParseResult found) { promise.set_value(std::move(found)); });
    std::future<detail::ParseResult> answer = promise.get_future();
    task.start(std::move(input));
    detail::wait_interruptibly(answer);
    return answer.get();
  }

  detail::ParserData& parser_;
  const detail::Budget clock_{*parser_.limits};
  std::string source_;
  ParsedInput::Kind kind_;
  std::vector<std::string> texts_;
  std::shared_ptr<detail::ResultData> data_ = std::make_shared<detail::ResultData>();
};

std::vector<std::vector<std::string>> find_fills(GraphParse& parse,
                                                 const detail::Language& language,
                                                 const detail::Patterns& patterns) {
  std::vector<std::vector<std::string>> words(patterns.hole_count());
  if (words.empty()) return words;
  std::vector<std::vector<std::size_t>> holes;
  const LatticeGraph graph(language, patterns.with_holes(holes));
  const detail::Forest forest = parse.parse(graph);
  const detail::Labels labels(language.grammar, graph.texts());
  for (const detail::NodeId id : forest.ids()) {
    const detail::Forest::Node& node = forest.node(id);
    if (!node.is_word() || is_mark(node.symbol)) continue;
    for (const std::size_t hole : holes[node.first])
      words[hole].emplace_back(labels.word(node.symbol, node.first));
  }
  for (std::vector<std::string>& fills : words) detail::sort_unique(fills);
  return words;
}

}  // namespace

Lattice Lattice::load(const std::string& path, const std::string& encoding) {
  return load(path, encoding, {});
}

Lattice Lattice::load(const std::string& path, const std::string& encoding, const Limits& limits) {
  detail::LineReader lines = detail::LineReader::open(path, encoding);
  const auto loading =
      detail::Budget::Limits::of(limits).for_loading(lines.name() + ": loading the lattice");
  const detail::ScopedBudget budget(loading);
  Lattice lattice;
  lattice.data_ = std::make_shared<Data>(
      Data{path, read_lattice(std::move(lines)), detail::ScopedBudget::bytes()});
  return lattice;
}

Lattice Lattice::from_text(std::string_view text) {
  Lattice lattice;
  lattice.data_ = std::make_shared<Data>(
      Data{"<text>", read_lattice(detail::LineReader::of_text(text, "<text>"))});
  return lattice;
}

bool Lattice::has_scores() const {
  return std::ranges::any_of(data_->automaton.arcs, [](const auto& arc) { return arc.log != 0; });
}

Result Parser::intersect(const Lattice& lattice) const {
  const auto& given = detail::Access::data(lattice);
  const detail::Language& language = *data_->grammar->language;
  GraphParse parse(*data_, given.name, ParsedInput::Kind::lattice);
  return parse.run(given.bytes, [&](detail::ResultData& result) {
    if (parse.set_forest(LatticeGraph(language, given.automaton))) return;
    std::set<std::string> words;
    for (const detail::Lattice::Arc& arc : given.automaton.arcs) {
      if (arc.kind == detail::Lattice::Kind::text) words.insert(arc.text);
    }
    result.no_parse_message =
        "no path is a sentence of the grammar" + unknown_among(language, words);
  });
}

Result Parser::match(const Patterns& patterns) const {
  const detail::Language& language = *data_->grammar->language;
  GraphParse parse(*data_, "<pattern>", ParsedInput::Kind::patterns);
  return parse.run(0, [&](detail::ResultData& result) {
    result.patterns = patterns.all;
    const detail::Patterns automaton(language, patterns.all);
    if (!parse.set_forest(LatticeGraph(language, automaton.deterministic())))
      result.no_parse_message =
          "no sentence of the grammar fits" + unknown_among(language, automaton.words());
    if (patterns.with_fills) result.fills = find_fills(parse, language, automaton);
  });
}

}  // namespace troupe
