#include "runtime/cli/loading.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include "grammar/reader.hpp"
#include "grammar/restrictions.hpp"

namespace troupe::cli {
namespace {

using detail::Engine;

/// Touching a fresh page can cost as much as parsing a word, so what loading frees is kept for
/// parsing to use. A few packed workers seldom allocate, and can share the heap where it lies.
void reuse_heap([[maybe_unused]] const Options& options) {
#ifdef __GLIBC__
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread exists yet
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  const std::size_t threads = options.threads == 0 ? detail::usable_cores() : options.threads;
  if (options.placement == Placement::packed && threads <= 4) mallopt(M_ARENA_MAX, 1);
    // NOLINTEND(concurrency-mt-unsafe)
#endif
}

/// The engine lasts as long as the process. Ending thousands of actors one by one would only delay
/// the exit.
Engine* start_engine(const Settings& settings, Console& console) {
  static Engine* volatile engine = nullptr;  // volatile, so that a leak checker sees it
  reuse_heap(settings.options);
  const auto language = load_language(settings);
  engine =
      new Engine(language, settings.options, load_semantics(settings, language->grammar, console));
  return engine;
}

}  // namespace

void warn_of_undefined(const detail::Grammar& grammar, Console& console) {
  std::vector<detail::Symbol> undefined;
  for (const detail::Symbol symbol : grammar.nonterminals()) {
    if (grammar.rules_of(symbol).empty()) undefined.push_back(symbol);
  }
  if (undefined.empty()) return;
  const std::string& name = grammar.name(undefined.front());
  console.report(fmt::format(
      "{}:{}: warning: {} has no rules and matches nothing{}", grammar.source(),
      grammar.line(undefined.front()), name,
      undefined.size() == 1
          ? "; if it is a word, write '" + name + "'"
          : fmt::format("; `troupe check` lists it and {} more", undefined.size() - 1)));
}

std::shared_ptr<const detail::Language> load_language(const Settings& settings) {
  return std::make_shared<detail::Language>(detail::read_grammar(
      detail::LineReader::open(settings.grammar, settings.encoding), settings.start));
}

Semantics load_semantics(const Settings& settings, const detail::Grammar& grammar,
                         Console& console) {
  if (settings.filter.empty()) return {};
  if (settings.filter == "-") throw Error("--filter needs a file, not standard input");
  detail::Restrictions restrictions =
      read_restrictions(detail::LineReader::open(settings.filter, settings.encoding), grammar);
  for (const std::string& warning : restrictions.warnings) console.report(warning);
  return std::move(restrictions.semantics);
}

void Stats::count_sentence(const detail::Traffic& traffic) {
  ++sentences_;
  traffic_ += traffic;
}

std::string Stats::line(const detail::Runtime& runtime, std::string_view more) const {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  return fmt::format(
      R"({{"load_ms":{:.3f},"parse_ms":{:.3f},"actors":{},"messages":{},"sentences":{},"threads":{}{}}})",
      Milliseconds(loaded_ - began_).count(), Milliseconds(Clock::now() - loaded_).count(),
      runtime.actors(), traffic_.messages + traffic_.anti_messages, sentences_, runtime.threads(),
      more);
}

LoadedEngine::LoadedEngine(const Settings& settings, Console& console)
    : console_(console), settings_(settings), engine_(start_engine(settings, console)) {
  stats_.mark_loaded();
  warn_of_undefined(language().grammar, console);
}

void LoadedEngine::finish() {
  console_.flush();
  if (!settings_.stats) return;
  console_.report(
      stats_.line(engine_->runtime(), fmt::format(R"(,"rejected":{})", stats_.traffic().rejected)));
}

}  // namespace troupe::cli
