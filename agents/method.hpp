// The engines, and a grammar compiled for one of them.

#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "agents/oracle.hpp"
#include "agents/strategy.hpp"
#include "grammar/findings.hpp"
#include "grammar/lr/sheet.hpp"
#include "troupe/options.hpp"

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

struct Registered {
  bool takes(const Grammar& grammar, bool filtered) const {
    return grammar.kind() == GrammarKind::cfg ? takes_filters || !filtered
                                              : kind == grammar.kind() && !filtered;
  }

  Algorithm algorithm;
  std::string_view name;
  /// Both arguments must outlive the result; the oracle may be null. The network has no such
  /// function, since its carriers come from its host.
  std::unique_ptr<Method> (*compile)(const Language&, const Oracle*);
  GrammarKind kind = GrammarKind::cfg;  ///< that it takes, beside context-free grammars
  bool has_table = false;
  bool has_steps = false;
  bool takes_filters = true;
};

std::span<const Registered> registry();

/// For `Algorithm::automatic`, the first engine for the grammar's kind. Throws `Error` if the
/// engine cannot take the grammar, or a filter on it.
const Registered& registered(Algorithm algorithm, const Grammar& grammar, bool filtered = false);

}  // namespace troupe::detail
