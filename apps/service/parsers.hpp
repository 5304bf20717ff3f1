// A server's parsers of one grammar: one for each engine, made when a client first asks for it, all
// on one runtime.

#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "apps/protocol/request_reader.hpp"
#include "base/concurrency/lazy.hpp"
#include "troupe/troupe.hpp"

namespace troupe::service {

/// Safe to share between threads.
class Parsers {
 public:
  /// `options` has the engine for requests that name none, which is made at once. Throws what its
  /// `Parser` does.
  Parsers(Grammar grammar, Options options, Semantics semantics, Tokens tokens);

  const Runtime& runtime() const { return *options_.runtime; }
  /// Where to read a request of `bytes`. Lexing cannot yield, so long ones have a thread of their
  /// own.
  const Runtime& reader_of(std::size_t bytes) const {
    return bytes < (8U << 10U) ? runtime() : long_reader_.get([] { return Runtime(1); });
  }
  const Options& options() const { return options_; }
  /// How texts are cut where a request is silent; it is not `Tokens::declared`.
  Tokens tokens() const { return tokens_; }
  /// The parser for requests that name no engine.
  const Parser& usual() const { return *usual_; }
  /// The option, or its default.
  std::size_t max_memory() const;
  /// For the playground: the engines that take the grammar, and the agents if they are few.
  const protocol::Json& description() const { return description_; }

  /// What `troupe check` has in JSON. It is found once for each engine.
  const protocol::Json& report(const EngineInfo& engine) const;
  /// Throws `Error` unless the name is empty, or that of an engine that takes the grammar.
  EngineInfo choose(std::string_view name) const;
  /// If `traced`, a small network tells its messages, and then parses in this process in any case.
  const Parser& get(const EngineInfo& engine, bool traced = false);
  /// The same for another start symbol. Throws `Error` if the grammar has no such symbol or there
  /// is a filter, and `LimitError` if too many have been asked for.
  const Parser& get(const EngineInfo& engine, const std::string& start);

 private:
  struct Slot {
    std::once_flag made;
    std::optional<Parser> parser;
  };

  struct WithStart {
    Grammar grammar;
    std::map<std::string_view, Slot> by_engine;
  };

  protocol::Json describe() const;
  const Parser& fill(Slot& slot, const Grammar& grammar, const EngineInfo& engine, bool traced);

  Grammar grammar_;
  Options options_;
  Semantics semantics_;
  Tokens tokens_;
  protocol::Json description_;
  std::map<std::string_view, detail::Lazy<protocol::Json>> reports_;  // its keys are as the next's
  std::map<std::string_view, Slot> by_engine_;  // it has all keys from the start
  Slot traced_;
  std::mutex mutex_;  // for the keys of the next
  std::map<std::string, WithStart> by_start_;
  const Parser* usual_ = nullptr;
  detail::Lazy<Runtime> long_reader_;
};

}  // namespace troupe::service
