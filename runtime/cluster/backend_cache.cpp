#include "runtime/cluster/backend_cache.hpp"

#include <algorithm>

#include "agents/semantics/restrictions.hpp"
#include "base/crypto/openssl.hpp"
#include "base/limits/process_memory.hpp"
#include "base/text/unicode.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/source_codec.hpp"

namespace troupe::detail::cluster {
namespace {

/// It counts in `memory` for as long as it lives.
std::shared_ptr<const Language> load(const wire::GrammarSource& source, const std::string& name,
                                     const std::shared_ptr<MemoryAccount>& memory) {
  struct Counted {
    std::shared_ptr<MemoryAccount> account;
    std::shared_ptr<const Language> language;
  };
  const auto counted =
      std::make_shared<Counted>(Counted{MemoryAccount::under(memory, MemoryAccount::Kind::work)});
  const Budget::Limits limits{.subject = name + ": loading the grammar"};
  const Budget budget(limits);
  {
    const Budget::Scope scope(budget, counted->account.get());
    counted->language = read_files(source).read();
    check_budget();
  }
  counted->account->fix();
  return {counted, counted->language.get()};
}

}  // namespace

BackendCache::BackendCache(std::size_t most, std::shared_ptr<ActorRuntime> runtime)
    : most_(most),
      runtime_(std::move(runtime)),
      memory_(runtime_->memory_limit(usual_memory_limit())) {}

std::optional<LocalBackend> BackendCache::find(const std::string& digest) {
  const std::lock_guard guard(mutex_);
  const auto found = std::ranges::find(entries_, digest, &Entry::digest);
  if (found == entries_.end()) return std::nullopt;
  entries_.splice(entries_.begin(), entries_, found);
  return found->backend;
}

LocalBackend BackendCache::compile(const std::string& source) {
  const google::protobuf::LogSilencer silencer;
  wire::GrammarSource read;
  require(read.ParseFromString(source), "source");
  const std::string name = visible(read.grammar_name());
  // Each grammar has its client's limit to itself, within the node's.
  const auto memory = MemoryAccount::under(memory_, MemoryAccount::Kind::group, read.max_memory());
  const auto language = load(read, name, memory);
  Semantics semantics;
  if (!read.filter_name().empty()) {
    semantics = read_restrictions(LineReader::of_text(read.filter(), visible(read.filter_name())),
                                  *language)
                    .semantics;
  }
  LocalBackend backend(language, read_options(read), std::move(semantics), runtime_, memory);

  const std::string digest = digest_of(source);
  std::list<Entry> evicted;  // outlives the lock, since ending a backend's actors takes a while
  const std::lock_guard guard(mutex_);
  if (std::ranges::count(entries_, digest, &Entry::digest) == 0)
    entries_.push_front({digest, source.size(), backend});
  auto end = entries_.begin();
  for (std::size_t kept = 0, bytes = 0; end != entries_.end() && kept < most_; ++kept, ++end) {
    if ((bytes += end->bytes) > std::size_t{256} << 20) break;
  }
  evicted.splice(evicted.end(), entries_, end, entries_.end());
  return backend;
}

}  // namespace troupe::detail::cluster
