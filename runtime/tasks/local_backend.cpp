#include "runtime/tasks/local_backend.hpp"

#include <algorithm>

#include "agents/network/network_engine.hpp"
#include "runtime/actors/agent_pool.hpp"
#include "runtime/actors/shard_actors.hpp"
#include "runtime/tasks/local_batch.hpp"
#include "runtime/tasks/local_session.hpp"

namespace troupe::detail {
namespace {

/// After a sentence with more messages, its parser's storage is not kept for single sentences.
constexpr std::uint64_t many_messages = 200'000;

network::NetworkActorFactory actors_of(ActorRuntime& runtime) {
  return {[&runtime](const network::Wiring& wiring) -> network::TransportMaker {
            return [pool = std::make_shared<AgentPool>(runtime, wiring)](const Waker& wake) {
              return pool->make_transport(wake);
            };
          },
          [&runtime](const network::Wiring& wiring) {
            return runtime.threads() > 1 ? make_thread_shards(runtime, wiring) : nullptr;
          }};
}

}  // namespace

LocalBackend::LocalBackend(std::shared_ptr<const Language> language, const Options& options,
                           Semantics semantics, std::shared_ptr<ActorRuntime> runtime)
    : limits_{options.timeout, options.max_memory},
      language_(std::move(language)),
      oracle_(make_oracle(*language_, std::move(semantics))),
      runtime_(runtime != nullptr ? std::move(runtime)
                                  : std::make_shared<ActorRuntime>(options.threads)) {
  const network::NetworkActorFactory actors = actors_of(*runtime_);
  use_engine(choose_engine(options.engine, language_->grammar, filtered())
                 .compile({*language_, oracle_.get(), options.record_steps, options.placement,
                           options.prune, &actors}));
}

void LocalBackend::use_engine(std::shared_ptr<const Engine> engine) {
  engine_ = std::move(engine);
  parsers_ = std::make_shared<ParserPool>(
      engine_, std::max(4 * engine_->overlap(), runtime_->threads()), many_messages);
}

std::unique_ptr<Batch> LocalBackend::make_batch(const Demand& demand) {
  return std::make_unique<LocalBatch>(*this, demand);
}

std::unique_ptr<SessionTask> LocalBackend::make_session(TreeWatcher watcher, Waker answered) {
  return make_local_session(*this, std::move(watcher), std::move(answered));
}

std::size_t LocalBackend::sentences_at_once() const {
  // Sentences that share actors would use up each other's time.
  if (engine_->overlap() > 0 && limits_.seconds > 0) return 1;
  return std::max(engine_->overlap(), runtime_->threads());
}

}  // namespace troupe::detail
