// What only some engines can do. Each capability is a small interface that an engine, or its
// parser, inherits beside `Engine` or `SentenceParser`. Callers ask for one with
// `as<Capability>()`.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "agents/engine/parse_table.hpp"
#include "forest/queries/answers.hpp"
#include "grammar/lattices/word_graph.hpp"
#include "grammar/model/findings.hpp"

namespace troupe::detail {

/// A parser of lattices and patterns.
struct GraphParsing {
  virtual ~GraphParsing() = default;
  /// As `SentenceParser::parse`, for all paths through a graph. The forest's positions are then its
  /// states, and there is no viable prefix.
  virtual void parse_graph(const WordGraph& graph) = 0;
};

/// A parser that can answer from its chart, without making a forest.
struct ChartAnswering {
  virtual ~ChartAnswering() = default;
  /// Tells what will be asked of the sentences that `parse` gets from now on.
  virtual void expect(const Demand& demand) = 0;
  /// The answers to that, if the sentence has trees and the parser has made no forest of them.
  virtual std::optional<Answers> take_answers() = 0;
};

/// A parser that can choose its pieces by their weights.
struct PieceWeighing {
  virtual ~PieceWeighing() = default;
  /// From now on, of the covers with the fewest pieces it takes the heaviest.
  virtual void prefer_heavy_pieces() = 0;
};

/// A parser that builds trees before all their words are there.
struct IncompleteTreeListing {
  virtual ~IncompleteTreeListing() = default;
  /// Up to `most` trees in brackets that have all words of an edited sentence, and still lack some.
  virtual std::vector<std::string> incomplete_trees(std::size_t most) = 0;
};

/// The operands of shuffles that have had some of their words, and get more. Both lists are sorted
/// by name.
struct Goals {
  std::vector<Symbol> may;   ///< in some way to go on
  std::vector<Symbol> must;  ///< in every way
};

/// A parser of shuffles.
struct GoalTracking {
  virtual ~GoalTracking() = default;
  /// For the words of an edited sentence before its first gap.
  virtual Goals goals() const = 0;
};

/// A parser that can write its shifts and reductions down.
struct StepRecording {
  virtual ~StepRecording() = default;
  /// A line for each since the last call, if `EngineSetup::with_steps` is set.
  virtual std::string take_steps() = 0;
};

struct TracedMessage {
  std::uint32_t sender;
  std::uint32_t receiver;
  bool anti;
  std::uint32_t wave;  ///< how many messages led to it
  std::string_view kind;
};

/// A parser that can tell which agent sent what to which.
struct MessageTracing {
  virtual ~MessageTracing() = default;
  /// The first `limits::traced_messages` since the last call, if `EngineSetup::with_steps` is set.
  virtual std::vector<TracedMessage> take_trace() = 0;
};

/// An engine that parses by a table.
struct TableSource {
  virtual ~TableSource() = default;
  /// Throws `LimitError` if it is too large. The engine must outlive it.
  virtual lr::ParseTable table() const = 0;
};

/// An engine that has findings of its own about a grammar.
struct GrammarChecking {
  virtual ~GrammarChecking() = default;
  virtual std::vector<Finding> findings() const = 0;
};

}  // namespace troupe::detail
