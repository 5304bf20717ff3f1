// The engines, and a grammar compiled for one of them.

#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "agents/semantics/oracle.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "grammar/model/findings.hpp"
#include "agents/engine/parse_table.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// Safe to share between threads. It must outlive what it returns.
class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  /// It never has to wait.
  virtual std::unique_ptr<Strategy> make_strategy(bool with_steps) const = 0;
  /// Throws `LimitError` if it is too large.
  virtual lr::Sheet table() const { throw Error("this engine has no table"); }
  /// What `check` has to say about the grammar under this engine.
  virtual std::vector<Finding> findings() const { return {}; }
};

/// What the folder of an engine returns from its function `registration`.
struct Registered {
  template <class Compiled>
  static std::unique_ptr<Method> make(const Language& language, const Oracle* oracle) {
    return std::make_unique<Compiled>(language, oracle);
  }

  bool is_network() const { return compile == nullptr; }
  /// Why it cannot take the grammar, or a filter on it; empty if it can.
  std::string objection(const Grammar& grammar, bool filtered) const;

  std::string_view name;
  /// Both arguments must outlive the result; the oracle may be null. The network has no such
  /// function, since its carriers come from its host.
  std::unique_ptr<Method> (*compile)(const Language&, const Oracle*) = nullptr;
  GrammarKind kind = GrammarKind::cfg;  ///< that it takes, beside context-free grammars
  bool has_table = false;
  bool has_steps = false;
  bool takes_filters = true;
};

/// In the order of agents/CMakeLists.txt.
std::span<const Registered> registry();

/// For an empty name, the first engine for the grammar's kind. Throws `Error` if there is no such
/// engine, or it has an objection.
const Registered& registered(std::string_view name, const Grammar& grammar, bool filtered = false);

}  // namespace troupe::detail
