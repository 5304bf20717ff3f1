#include "runtime/cluster/backend_cache.hpp"

#include <algorithm>

#include "agents/semantics/restrictions.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/source.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/credentials.hpp"

namespace troupe::detail::cluster {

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
  require_columns(read.sibling_names(), read.siblings());
  const std::string name = visible(read.grammar_name());
  GrammarSource files{
      {name, LineReader::of_text(read.grammar(), name).rest()}, read.start(), read.ignore_case()};
  for (int i = 0; i < read.siblings_size(); ++i)
    files.siblings[read.sibling_names(i)] = read.siblings(i);
  const auto language = files.read();
  Semantics semantics;
  if (!read.filter_name().empty()) {
    semantics = read_restrictions(LineReader::of_text(read.filter(), visible(read.filter_name())),
                                  *language)
                    .semantics;
  }
  LocalBackend backend(
      language,
      {.placement = read.packed() ? Placement::packed : Placement::occurrence,
       .prune = read.pruned() ? Prune::left_corner : Prune::none,
       .engine = read.engine(),
       .timeout = read.timeout(),
       .max_memory =
           std::min(usual_memory_limit(), read.max_memory() == 0 ? SIZE_MAX : read.max_memory()),
       .record_steps = read.with_steps()},
      std::move(semantics), runtime_);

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
