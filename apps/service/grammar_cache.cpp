#include "apps/service/grammar_cache.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <boost/asio/post.hpp>

#include "apps/service/policy.hpp"
#include "base/concurrency/blocked_signals.hpp"

namespace troupe::service {

GrammarCache::GrammarCache(std::shared_ptr<Parsers> own, std::optional<GrammarDocument> source)
    : source_(std::move(source)),
      own_{source_ ? source_->id() : "", std::move(own)},
      max_memory_(own_.parsers->max_memory() / client_grammar_share) {
  const detail::BlockedSignals blocked;
  thread_.emplace(1);
}

void GrammarCache::post(std::function<void()> work) {
  boost::asio::post(*thread_, std::move(work));
}

std::shared_ptr<Parsers> GrammarCache::find(const std::string& id) {
  const std::optional<CompiledGrammar> known = recall(id);
  return known ? known->parsers : nullptr;
}

std::optional<CompiledGrammar> GrammarCache::recall(const std::string& id) {
  if (id == own_.id) return own_;
  const std::lock_guard guard(mutex_);
  const auto found = std::ranges::find(cached_, id, &CompiledGrammar::id);
  if (found == cached_.end()) return std::nullopt;
  cached_.splice(cached_.begin(), cached_, found);
  return cached_.front();
}

CompiledGrammar GrammarCache::compile(const GrammarDocument& source) {
  std::string id = source.id();
  if (std::optional<CompiledGrammar> known = recall(id)) return std::move(*known);
  CompiledGrammar made = build(source, std::move(id));
  // Half of the memory stays free for sentences, and for the next grammar.
  while (made.parsers->usual().room() < max_memory_ / 2) {
    if (evict()) continue;
    throw MemoryError(
        fmt::format("with this grammar, those that clients are using would be past their memory "
                    "limit of {:g} MiB",
                    static_cast<double>(max_memory_) / (2 << 20)));
  }
  if (cached_.size() == cached_client_grammars) evict();  // only this thread changes the size
  const std::lock_guard guard(mutex_);
  return cached_.emplace_front(std::move(made));
}

CompiledGrammar GrammarCache::build(const GrammarDocument& source, std::string id) {
  Options options = own_.parsers->options();
  options.cluster = {};
  options.placement = Placement::packed;
  options.max_memory = max_memory_;
  GrammarOptions reading = source.options;
  reading.limits = {options.timeout, max_memory_ / 2};
  const Grammar grammar = Grammar::from_files(source.files, reading);
  Restrictions restrictions = grammar.restrictions_from_text(source.restrictions);
  try {
    grammar.choose_engine(options.engine, restrictions.semantics.filter != nullptr);
  } catch (const Error&) {
    options.engine.clear();  // the server's engine cannot take this grammar
  }
  return {
      std::move(id),
      std::make_shared<Parsers>(grammar, options, std::move(restrictions.semantics), source.tokens),
      std::move(restrictions.warnings)};
}

bool GrammarCache::evict() {
  CompiledGrammar dropped;  // after the lock, since that may take long
  const std::lock_guard guard(mutex_);
  if (cached_.empty()) return false;
  dropped = std::move(cached_.back());
  cached_.pop_back();
  return true;
}

}  // namespace troupe::service
