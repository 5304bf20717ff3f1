// Every engine, on this thread, for one grammar.

#pragma once

#include "agents/engine/engine.hpp"
#include "agents/network/wiring.hpp"
#include "tests/support/answers.hpp"

namespace troupe::testing {

class AllParsers {
 public:
  struct Entry {
    std::string name;
    std::unique_ptr<SentenceParser> parser;
  };

  /// Both must outlive this; `oracle` may be null. The network comes first. An engine with steps is
  /// there twice, since one that records them takes no short cut.
  AllParsers(const Language& language, const Oracle* oracle);

  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

 private:
  network::Wiring wiring_;
  std::vector<std::unique_ptr<Engine>> engines_;
  std::vector<Entry> entries_;
};

}  // namespace troupe::testing
