// The interface of a parsing engine, and the registry of all engines.
//
// An `Engine` is a grammar compiled for one algorithm, and makes a `SentenceParser` for each
// sentence that is under way. docs/development.md tells how to add one.

#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "agents/engine/trie_parser.hpp"
#include "agents/semantics/oracle.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

namespace network {
struct NetworkActorFactory;
}

/// What an engine is compiled from. The language and the oracle must outlive the engine.
struct EngineSetup {
  const Language& language;
  const Oracle* oracle = nullptr;  ///< null without a filter or features
  bool with_steps = false;         ///< whether its parsers record what they do
  Placement placement = Placement::packed;
  Prune prune = Prune::left_corner;
  /// The actors that the engine may give work to. Without them, its parsers never wait.
  const network::NetworkActorFactory* actors = nullptr;
};

/// Safe to share between threads. It must outlive its parsers.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = default;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// One of the interfaces of capabilities.hpp; null if this engine lacks it.
  template <class Capability>
  const Capability* as() const {
    return dynamic_cast<const Capability*>(this);
  }

  /// `wake` is called when a parser that has said `waiting` can go on.
  virtual std::unique_ptr<SentenceParser> make_parser(const Waker& wake) const = 0;
  /// Null if the engine has none, or none for its options.
  virtual std::unique_ptr<TrieParser> make_trie_parser(const Waker& /*wake*/) const {
    return nullptr;
  }
  /// Gives up the tables that its parsers have built for each other, if they take more than
  /// `bytes`.
  virtual void drop_tables_past(std::size_t /*bytes*/) const {}
  /// If other actors do the work of its parsers, how many sentences at once keep those busy. Else
  /// 0.
  std::size_t overlap() const { return overlap_; }

 protected:
  void set_overlap(std::size_t sentences) { overlap_ = sentences; }

 private:
  std::size_t overlap_ = 0;
};

/// What is known of an engine before it is compiled. Its folder's `registration` returns this.
struct EngineEntry {
  template <class Compiled>
  static std::unique_ptr<Engine> make(const EngineSetup& setup) {
    return std::make_unique<Compiled>(setup);
  }

  /// Why it cannot take the grammar, or a filter on it; empty if it can.
  std::string objection(const Grammar& grammar, bool filtered) const;

  std::string_view name;
  std::unique_ptr<Engine> (*compile)(const EngineSetup&);
  GrammarKind kind = GrammarKind::cfg;  ///< that it takes, beside context-free grammars
  bool has_table = false;
  bool has_steps = false;
  bool has_agents = false;
  bool takes_filters = true;
  bool takes_graphs = false;
};

/// In the order of agents/CMakeLists.txt.
std::span<const EngineEntry> registry();

/// The first engine for the grammar's kind, which takes a further word without parsing again.
const EngineEntry& incremental_engine(const Grammar& grammar);

/// An engine for the grammar whose parsers never wait and make a forest, for work beside the
/// parsing.
const EngineEntry& single_threaded_engine(const Grammar& grammar);

/// The engine called `name`. For an empty name, `incremental_engine`, or the intersection engine
/// for a large LCFRS. Throws `Error` if there is no such engine, or it cannot take the grammar.
const EngineEntry& choose_engine(std::string_view name, const Grammar& grammar,
                                 bool filtered = false);

}  // namespace troupe::detail
