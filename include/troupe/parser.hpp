// The parser: a grammar compiled for an engine, and the threads or nodes that run it.

#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <stop_token>
#include <string_view>
#include <vector>

#include "troupe/grammar.hpp"
#include "troupe/input.hpp"
#include "troupe/memory_share.hpp"
#include "troupe/options.hpp"
#include "troupe/result.hpp"
#include "troupe/session.hpp"
#include "troupe/task.hpp"

namespace troupe {

namespace detail {
struct ParserData;
}

/// What a parser has used so far.
struct Usage {
  std::size_t threads = 0;  ///< in this process
  std::size_t actors = 0;   ///< that its runtime has spawned
  std::vector<NodeUsage> nodes;
};

/// All its sentences share its threads, and calls from several threads overlap.
class Parser {
 public:
  /// Throws `Error` if the engine is unknown or cannot take the grammar or a filter, or if
  /// `semantics` names a symbol that is not one of the grammar's nonterminals. On a cluster, the
  /// only filter is that of `Restrictions`, and it throws `ClusterError` if no node can be used.
  explicit Parser(const Grammar& grammar, const Options& options = {}, Semantics semantics = {});

  /// Without a parse, the count is "0".
  /// Throws `Error` if the filter throws, or a limit is reached.
  Forest parse(std::string_view sentence, Tokens tokens = Tokens::declared) const;
  /// The same with the status and the error. What `parse` would throw is the result's failure.
  Result analyse(Sentence sentence, const Query& query = {}) const;
  /// Many at once, with their results in the same order.
  std::vector<Result> analyse_all(std::span<const Sentence> sentences,
                                  const Query& query = {}) const;
  /// The same for more sentences or results than fit in memory.
  Batch batch(const Query& query = {}) const;
  /// As `analyse`, but it returns as soon as it has cut the text into words. `stop` acts as
  /// `Options::stop` does, for this sentence alone. `done`, unless empty, is called once with
  /// the result, on one of the parser's threads. If it throws, `Task::get` throws that. So that
  /// `done` never waits for other threads, the packed network then keeps a sentence on one thread
  /// if the query's scope is `anything`.
  [[nodiscard]] Task start(Sentence sentence, const Query& query = {},
                           std::function<void(const Result&)> done = {},
                           const std::stop_token& stop = {}) const;

  /// These two parse all paths, or all matching sentences, into one forest. They fail unless the
  /// engine takes graphs, and runs in this process.
  Result intersect(const Lattice& lattice) const;
  Result match(const Patterns& patterns) const;

  /// A sentence's pieces, and a repair with up to `max_edits` insertions, deletions and
  /// replacements; one that has a parse needs none. It works on the caller's thread. With 0 for
  /// `max_edits` it seeks no repair. Otherwise it throws `Error` for a grammar that has
  /// arguments, and `LimitError` past a limit.
  Recovery recover(const Sentence& sentence, std::size_t max_edits = 3) const;
  /// The same, but of the covers with the fewest pieces it takes the one of highest weight. It
  /// throws `Error` if a cycle raises the weight.
  Recovery recover_best(const Sentence& sentence, std::size_t max_edits = 3) const;

  /// An optimal alignment. Throws `Error` if there is a filter, or the grammar has arguments,
  /// features or no sentence, and `LimitError` past a limit.
  Alignment align(Sentence sentence) const;

  Session session(Observer observer = {}) const;
  /// The same. `on_answer` is called on one of the parser's threads whenever a task from
  /// `Session::ask` has become ready. It may only pass that news on, as with `Runtime::post`.
  Session notifying_session(std::function<void()> on_answer, Observer observer = {}) const;
  /// The same in a share of the memory. `on_answer` may be empty.
  Session session_in(const MemoryShare& share, std::function<void()> on_answer = {},
                     Observer observer = {}) const;

  /// On a cluster this asks the nodes, and waits.
  Usage usage() const;
  /// What grammars and their engines leave of `Options::max_memory` for sentences and sessions, in
  /// this process; `SIZE_MAX` without a limit.
  std::size_t room() const;
  /// The nodes as they were last heard of. It returns at once.
  std::vector<NodeUsage> nodes() const;
  /// Whether it runs on a cluster that has no node left, and has waited for one as long as it may.
  bool has_lost_all_nodes() const;

 private:
  friend detail::Access;

  std::shared_ptr<detail::ParserData> data_;
};

}  // namespace troupe
