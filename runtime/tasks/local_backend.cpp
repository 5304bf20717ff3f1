#include "runtime/tasks/local_backend.hpp"

#include <algorithm>

#include "agents/network/network_engine.hpp"
#include "grammar/model/left_recursive.hpp"
#include "runtime/actors/agent_pool.hpp"
#include "runtime/actors/shard_actors.hpp"
#include "runtime/tasks/local_batch.hpp"
#include "runtime/tasks/local_session.hpp"

namespace troupe::detail {
namespace {

/// After a sentence with more messages, its parser's storage is not kept for single sentences.
constexpr std::uint64_t many_messages = 200'000;

network::NetworkActorFactory actors_of(ActorRuntime& runtime,
                                       std::shared_ptr<MemoryAccount> memory) {
  return {[&runtime,
           memory = std::move(memory)](const network::Wiring& wiring) -> network::TransportMaker {
            return [pool = std::make_shared<AgentPool>(runtime, wiring, memory)](
                       const Waker& wake) { return pool->make_transport(wake); };
          },
          [&runtime](const network::Wiring& wiring) {
            return runtime.threads() > 1 ? make_thread_shards(runtime, wiring) : nullptr;
          }};
}

}  // namespace

LocalBackend::LocalBackend(std::shared_ptr<const Language> language, const Options& options,
                           Semantics semantics, std::shared_ptr<ActorRuntime> runtime,
                           std::shared_ptr<MemoryAccount> memory)
    : language_(std::move(language)),
      oracle_(make_oracle(*language_, std::move(semantics))),
      runtime_(runtime != nullptr ? std::move(runtime)
                                  : std::make_shared<ActorRuntime>(options.threads)),
      limits_{options.timeout,
              memory != nullptr ? std::move(memory) : runtime_->memory_limit(options.max_memory),
              options.stop},
      options_(options) {
  Compiled compiled = compile([&] { return language_; });
  engine_account_ = std::move(compiled.account);
  use_engine(std::move(compiled.engine));
}

LocalBackend::Compiled LocalBackend::compile(
    const std::function<std::shared_ptr<const Language>()>& make_language) const {
  Compiled compiled{MemoryAccount::under(limits_.memory, MemoryAccount::Kind::work), {}, {}};
  const network::NetworkActorFactory actors = actors_of(*runtime_, limits_.memory);
  const EngineEntry& entry = choose_engine(options_.engine, language_->grammar, filtered());
  const Budget::Limits compiling =
      limits_.for_loading(language_->grammar.source() + ": compiling the grammar");
  const Budget budget(compiling);
  {
    const Budget::Scope scope(budget, compiled.account.get());
    compiled.language = make_language();
    if (compiled.language) {
      compiled.engine = entry.compile({*compiled.language, oracle_.get(), options_.record_steps,
                                       options_.placement, options_.prune, &actors});
    }
    check_budget();
  }
  if (compiled.account) compiled.account->fix();
  return compiled;
}

incremental::IncrementalSetup LocalBackend::incremental_setup() const {
  const auto transform = [this]() -> std::shared_ptr<const Language> {
    std::optional<Grammar> rules = left_recursive(language_->analysis);
    return rules ? std::make_shared<Language>(std::move(*rules)) : nullptr;
  };
  return {{language_.get(), engine_.get()}, [this, transform] {
            const Unmetered unmetered;
            const Compiled& compiled = left_recursive_->get([&] { return compile(transform); });
            return incremental::CompiledLanguage{compiled.language.get(), compiled.engine.get()};
          }};
}

void LocalBackend::use_engine(std::shared_ptr<const Engine> engine) {
  engine_ = std::move(engine);
  parsers_ = std::make_shared<ParserPool>(engine_, limits_.memory,
                                          std::max(4 * engine_->overlap(), runtime_->threads()),
                                          many_messages);
}

std::unique_ptr<Batch> LocalBackend::make_batch(const Demand& /*demand*/) {
  return std::make_unique<LocalBatch>(*this);
}

std::unique_ptr<SessionTask> LocalBackend::make_session(TreeWatcher watcher, Waker answered,
                                                        const SessionShare& share) {
  return make_local_session(*this, std::move(watcher), std::move(answered),
                            share.account ? share.account : limits_.memory);
}

std::shared_ptr<const void> LocalBackend::keep_case_parser() const {
  const bool has_room = std::cmp_less_equal(kept_cases_.use_count(), limits::kept_case_parsers);
  return has_room || options_.record_steps ? kept_cases_ : nullptr;
}

std::size_t LocalBackend::sentences_at_once() const {
  return std::max(engine_->overlap(), runtime_->threads());
}

}  // namespace troupe::detail
