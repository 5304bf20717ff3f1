// Answers one POST /v1/check: it compiles a client's grammar, or takes the server's, and reports on
// it.

#pragma once

#include <memory>

#include "apps/service/grammar_cache.hpp"
#include "apps/service/policy.hpp"
#include "apps/service/request_handler.hpp"

namespace troupe::service {

class CheckHandler final : public RequestHandler,
                           public std::enable_shared_from_this<CheckHandler> {
 public:
  /// `grammars` and `policy` must outlive it.
  CheckHandler(GrammarCache& grammars, const Policy& policy, Done done)
      : RequestHandler(std::move(done)), grammars_(grammars), policy_(policy) {}

  void start(std::string body) override;

 private:
  HttpResponse check(const std::string& body);
  bool may_compile(const GrammarDocument& source) const;
  HttpResponse report(const CompiledGrammar& grammar, const std::string& engine_name) const;

  GrammarCache& grammars_;
  const Policy& policy_;
};

}  // namespace troupe::service
