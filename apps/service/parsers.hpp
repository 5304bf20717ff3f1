// The engines of one grammar, each compiled when a client first asks for it, all on one runtime.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/tasks/local_backend.hpp"
#include "base/text/json.hpp"
#include "runtime/tasks/parser_pool.hpp"

namespace troupe::service {

/// Other machines that do the parsing. Safe to share between threads.
class Remote {
 public:
  Remote() = default;
  Remote(const Remote&) = delete;
  Remote& operator=(const Remote&) = delete;
  virtual ~Remote() = default;

  /// `answered` is called on any thread when a question's future is ready.
  virtual std::unique_ptr<detail::Driver> make_driver(const detail::Registered& choice,
                                                      detail::Waker answered) = 0;
};

/// Safe to share between threads.
class Engines {
 public:
  /// `options` has the engine for requests that name none. Throws `Error` if that cannot take the
  /// grammar. `remote` may be null.
  Engines(std::shared_ptr<const detail::Language> language, const Options& options,
          Semantics semantics, Remote* remote);

  const detail::Language& language() const { return *language_; }
  detail::Runtime& runtime() const { return *runtime_; }
  const Options& options() const { return options_; }
  const report::QuotedWords& words() const { return words_; }
  /// For the playground: the engines that take the grammar, and the agents if they are few.
  const report::Json& description() const { return description_; }

  Attempts& attempts() { return attempts_; }
  /// Null if this process parses.
  Remote* remote() const { return remote_; }

  /// Throws `Error` unless the name is empty, or that of an engine that takes the grammar.
  const detail::Registered& choose(std::string_view name) const;
  /// If `traced`, a small network tells its messages.
  detail::Engine& get(const detail::Registered& choice, bool traced = false);
  /// For a live sentence. One whose messages are told is parsed here in any case.
  std::unique_ptr<detail::Driver> make_driver(const detail::Registered& choice, bool traced,
                                              detail::Waker answered);

 private:
  struct Slot {
    std::once_flag made;
    std::unique_ptr<detail::Engine> engine;
  };

  bool is_small() const;
  bool can_trace(const detail::Registered& choice) const {
    return choice.is_network() && is_small();
  }
  report::Json describe() const;

  std::shared_ptr<const detail::Language> language_;
  Options options_;
  Semantics semantics_;
  Remote* remote_;
  std::shared_ptr<detail::Runtime> runtime_;
  report::QuotedWords words_;
  report::Json description_;
  /// By place in the registry; the last is for the traced network.
  std::vector<Slot> slots_ = std::vector<Slot>(detail::registry().size() + 1);
  Attempts attempts_;
};

}  // namespace troupe::service
