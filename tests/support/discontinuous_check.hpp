// The engine for a shuffle grammar or an LCFRS, beside the reference for those.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "agents/engine/engine.hpp"
#include "tests/support/answers.hpp"

namespace troupe::testing {

class DiscontinuousCheck {
 public:
  /// Without an `engine`, the grammar's default is taken.
  explicit DiscontinuousCheck(std::string_view text, std::string_view engine = {});

  const Language& language() const { return *language_; }
  const Grammar& grammar() const { return language_->grammar; }
  const Engine& engine() const { return *engine_; }
  /// With the trees if they are few, and the viable prefix if there is none.
  Answer parse(const Words& words);
  /// A parser that has been given `words` as edits, and is done.
  std::unique_ptr<SentenceParser> typed(const Words& words) const;

  /// These two require the reference's answers. The first returns the count.
  std::string check(const Words& words);
  void check_edits(Random& random);
  /// Mostly words that the engine expects, so that many are sentences.
  Words sentence(Random& random, std::size_t longest) const;

 private:
  std::shared_ptr<const Language> language_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<SentenceParser> parser_;
};

}  // namespace troupe::testing
