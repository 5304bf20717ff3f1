// Loads the grammar that a command names, and keeps the figures for `--stats`.

#pragma once

#include <chrono>
#include <memory>

#include "runtime/cli/console.hpp"
#include "runtime/cli/settings.hpp"
#include "runtime/engine.hpp"

namespace troupe::cli {

std::shared_ptr<const detail::Language> load_language(const Settings& settings);
/// The restrictions of `--filter`, if any, whose warnings are reported.
Semantics load_semantics(const Settings& settings, const detail::Grammar& grammar,
                         Console& console);

/// An engine for the settings. It warns of nonterminals without rules.
class LoadedEngine {
 public:
  LoadedEngine(const Settings& settings, Console& console);

  detail::Engine& engine() const { return *engine_; }
  const Settings& settings() const { return settings_; }
  const detail::Language& language() const { return engine_->language(); }

  /// Counts a sentence, or a request of `live`.
  void count_sentence(const detail::Traffic& traffic);
  /// Flushes the results, and reports the figures if they were asked for.
  void finish();

 private:
  using Clock = std::chrono::steady_clock;

  Console& console_;
  const Settings& settings_;
  Clock::time_point began_ = Clock::now();
  detail::Engine* engine_;
  Clock::time_point loaded_ = Clock::now();
  detail::Traffic traffic_;
  std::size_t sentences_ = 0;
};

}  // namespace troupe::cli
