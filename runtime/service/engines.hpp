// The engines of one grammar, each compiled when a client first asks for it, all on one runtime.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/engine.hpp"
#include "runtime/report/json.hpp"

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

  /// These throw `Error` unless the name is empty, or that of an engine that takes the grammar.
  Algorithm choose(std::string_view name) const;
  /// If `traced`, a small network tells its messages.
  detail::Engine& get(Algorithm algorithm, bool traced = false);

 private:
  bool is_small() const;
  std::string describe() const;

  std::shared_ptr<const detail::Language> language_;
  Options options_;
  Semantics semantics_;
  std::shared_ptr<detail::Runtime> runtime_;
  report::QuotedWords words_;
  std::string description_;
  std::array<std::once_flag, 8> made_;  // by algorithm; the first is for the traced network
  std::array<std::optional<detail::Engine>, 8> engines_;
};

}  // namespace troupe::service
