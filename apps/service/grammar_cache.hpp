// The grammars of a server: its own, and the latest that clients have sent.
//
// A client's grammar is read from the texts in its request alone, so it can name no file. Those
// grammars are compiled one at a time on a thread of their own, and share a memory limit with each
// other only. So they take neither a worker nor memory from the server's own grammar. Tested in
// tests/apps/service/grammars_test.py.

#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include <boost/asio/thread_pool.hpp>

#include "apps/service/grammar_document.hpp"
#include "apps/service/parsers.hpp"

namespace troupe::service {

struct CompiledGrammar {
  std::string id;
  std::shared_ptr<Parsers> parsers;
  std::vector<std::string> warnings = {};  ///< of its restrictions
};

/// Safe to share between threads.
class GrammarCache {
 public:
  /// `source` is that of `own`. It is nothing if the server was given no grammar, so that `own` has
  /// the first example.
  GrammarCache(std::shared_ptr<Parsers> own, std::optional<GrammarDocument> source);

  const CompiledGrammar& own() const { return own_; }
  const std::optional<GrammarDocument>& own_source() const { return source_; }
  /// Null unless it is in the cache, or the server's own.
  std::shared_ptr<Parsers> find(const std::string& id);

  /// Has the compiling thread call `work`, after all earlier work.
  void post(std::function<void()> work);
  /// Only on that thread. Throws what reading and compiling do, and `MemoryError` if grammars that
  /// are in use leave no room.
  CompiledGrammar compile(const GrammarDocument& source);

 private:
  std::optional<CompiledGrammar> recall(const std::string& id);
  CompiledGrammar build(const GrammarDocument& source, std::string id);
  /// Drops the least recently used. Returns false if there is none.
  bool evict();

  std::optional<GrammarDocument> source_;
  CompiledGrammar own_;
  std::size_t max_memory_;
  std::mutex mutex_;                   // for the next
  std::list<CompiledGrammar> cached_;  // the most recently used first
  std::optional<boost::asio::thread_pool> thread_;
};

}  // namespace troupe::service
