// Tells the lexer which words can follow a prefix, by asking the recogniser.

#pragma once

#include <map>
#include <utility>

#include "agents/text/prefix_recognizer.hpp"
#include "grammar/lexer/lexer.hpp"

namespace troupe::detail::text {

/// What can follow one prefix. It keeps the longer prefix that it was last asked about.
class PrefixExpectation final : public Expectation {
 public:
  PrefixExpectation(PrefixRecognizer& recognizer, Prefix prefix)
      : recognizer_(recognizer), prefix_(prefix) {}

  bool takes(Token token) override {
    return token == Token::nothing ? recognizer_.is_sentence(prefix_)
                                   : after(token) != none<Prefix>;
  }
  Prefix after(Token token) {
    if (std::exchange(last_token_, token) != token) last_ = recognizer_.extend(prefix_, token);
    return last_;
  }

 private:
  PrefixRecognizer& recognizer_;
  Prefix prefix_;
  Token last_token_ = Token::nothing;
  Prefix last_ = none<Prefix>;
};

/// As `PrefixExpectation`, but it remembers every token, since words of many lengths share one.
class CachingPrefixExpectation final : public Expectation {
 public:
  CachingPrefixExpectation(PrefixRecognizer& recognizer, Prefix prefix)
      : recognizer_(recognizer), prefix_(prefix) {}

  bool takes(Token token) override { return after(token) != none<Prefix>; }
  Prefix after(Token token) {
    const auto [entry, fresh] = known_.try_emplace(token);
    if (fresh) entry->second = recognizer_.extend(prefix_, token);
    return entry->second;
  }

 private:
  PrefixRecognizer& recognizer_;
  Prefix prefix_;
  std::map<Token, Prefix> known_;
};

}  // namespace troupe::detail::text
