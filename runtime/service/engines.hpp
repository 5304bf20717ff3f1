// The engines of one grammar, each compiled when a client first asks for it, all on one runtime.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine.hpp"
#include "runtime/report/json.hpp"
#include "runtime/service/attempts.hpp"

namespace troupe::service {

/// Safe to share between threads.
class Engines {
 public:
  /// `options` has the engine for requests that name none. Throws `Error` if that cannot take the
  /// grammar.
  Engines(std::shared_ptr<const detail::Language> language, const Options& options,
          Semantics semantics);

  const detail::Language& language() const { return *language_; }
  detail::Runtime& runtime() const { return *runtime_; }
  const Options& options() const { return options_; }
  const report::QuotedWords& words() const { return words_; }
  /// For the playground: the engines that take the grammar, and the agents if they are few.
  const std::string& description() const { return description_; }

  Attempts& attempts() { return attempts_; }

  /// Throws `Error` unless the name is empty, or that of an engine that takes the grammar.
  const detail::Registered& choose(std::string_view name) const;
  /// If `traced`, a small network tells its messages.
  detail::Engine& get(const detail::Registered& choice, bool traced = false);

 private:
  struct Slot {
    std::once_flag made;
    std::unique_ptr<detail::Engine> engine;
  };

  bool is_small() const;
  std::string describe() const;

  std::shared_ptr<const detail::Language> language_;
  Options options_;
  Semantics semantics_;
  std::shared_ptr<detail::Runtime> runtime_;
  report::QuotedWords words_;
  std::string description_;
  /// By place in the registry; the last is for the traced network.
  std::vector<Slot> slots_ = std::vector<Slot>(detail::registry().size() + 1);
  Attempts attempts_;
};

}  // namespace troupe::service
