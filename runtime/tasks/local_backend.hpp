// The backend for this process: a compiled engine, and the threads that run its parsers.

#pragma once

#include <memory>

#include "agents/incremental/incremental_parser.hpp"
#include "base/concurrency/lazy.hpp"
#include "runtime/tasks/backend.hpp"
#include "troupe/options.hpp"

namespace troupe::detail {

/// Copies share the engine and the threads. The last one must not be dropped on a worker thread.
class LocalBackend final : public Backend {
 public:
  /// Without a `runtime`, it starts one. Without `memory`, it takes that runtime's account for the
  /// options' limit.
  LocalBackend(std::shared_ptr<const Language> language, const Options& options,
               Semantics semantics = {}, std::shared_ptr<ActorRuntime> runtime = nullptr,
               std::shared_ptr<MemoryAccount> memory = nullptr);

  const std::shared_ptr<ActorRuntime>& runtime() const override { return runtime_; }
  std::unique_ptr<ParseTask> make_task(const ParseInput& input, Waker wake) override {
    return std::make_unique<LocalParseTask>(*parsers_, *aligner_, input, limits_, std::move(wake));
  }
  std::unique_ptr<Batch> make_batch(const Demand& demand) override;
  std::unique_ptr<SessionTask> make_session(TreeWatcher watcher, Waker answered,
                                            const SessionShare& share) override;

  const Language& language() const { return *language_; }
  const std::shared_ptr<const Engine>& engine() const { return engine_; }
  const plans::Aligner& aligner() const { return *aligner_; }
  /// Reserves one of the `limits::kept_case_parsers` places for an idle parser, until the pointer
  /// is dropped. Null if none is free.
  std::shared_ptr<const void> keep_case_parser() const;
  /// Has this copy's later tasks use a variant of its engine.
  void use_engine(std::shared_ptr<const Engine> engine);
  /// For a parser that this backend outlives.
  incremental::IncrementalSetup incremental_setup() const;
  bool filtered() const { return oracle_ != nullptr; }
  const Budget::Limits& limits() const override { return limits_; }
  /// Whether its actors have to look at a budget while others do their work.
  TaskActor::Alarm alarm() const { return TaskActor::alarm_for(limits_); }
  /// How many sentences at once keep the threads busy.
  std::size_t sentences_at_once() const;

 private:
  struct Compiled {
    std::shared_ptr<MemoryAccount> account;
    std::shared_ptr<const Language> language;
    std::shared_ptr<const Engine> engine;
  };

  /// Compiles the language that `make_language` returns. If that is null, so is the engine.
  Compiled compile(const std::function<std::shared_ptr<const Language>()>& make_language) const;

  std::shared_ptr<const Language> language_;
  std::shared_ptr<const Oracle> oracle_;
  std::shared_ptr<ActorRuntime> runtime_;
  Budget::Limits limits_;
  Options options_;
  std::shared_ptr<MemoryAccount> engine_account_;
  std::shared_ptr<const Engine> engine_;
  std::shared_ptr<ParserPool> parsers_;
  std::shared_ptr<const void> kept_cases_ = std::make_shared<char>();  // a copy for each
  std::shared_ptr<const plans::Aligner> aligner_ = std::make_shared<plans::Aligner>(*language_);
  std::shared_ptr<Lazy<Compiled>> left_recursive_ = std::make_shared<Lazy<Compiled>>();
};

}  // namespace troupe::detail
