#include "apps/service/request_handler.hpp"

#include <algorithm>
#include <array>

#include "apps/protocol/failure.hpp"
#include "apps/service/protobuf_codec.hpp"
#include "base/text/token_names.hpp"
#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

using protocol::Json;

Tokens tokens_named(const std::string& name) {
  const auto* const found = std::ranges::find(detail::token_names, name);
  if (found == detail::token_names.end())
    throw Error("\"tokens\" must be words, chars, lex or all");
  return static_cast<Tokens>(found - detail::token_names.begin());
}

/// The HTTP status for the exception that is being handled.
unsigned status_of_failure() {
  try {
    throw;
  } catch (const LengthError&) {
    return 413;
  } catch (const TimeoutError&) {
    return 503;
  } catch (const MemoryError&) {
    return 503;
  } catch (const ClusterError&) {
    return 503;
  } catch (...) {
    std::string ignored;
    return protocol::describe(std::current_exception(), ignored) == protocol::Exit::limit ? 422
                                                                                          : 400;
  }
}

}  // namespace

void RequestHandler::start(std::string body) {
  const Runtime& reader = parsers_.reader_of(body.size());
  reader.post([self = shared_from_this(), body = std::move(body)] {
    try {
      self->parse(body);
    } catch (...) {
      self->finish([]() -> HttpResponse { throw; });
    }
  });
}

void RequestHandler::parse(const std::string& body) {
  if (stop_.stop_requested()) throw CancelledError("the client has left");
  const Json request =
      binary_ ? parse_request_from(body) : protocol::parse_request(body, R"({"text":"I ran"})");
  for (const auto& [key, value] : request.items()) {
    constexpr std::array keys{"text", "engine", "max_trees", "best", "tokens", "format", "recover"};
    if (std::ranges::find(keys, key) != keys.end()) continue;
    throw Error("unknown key " + detail::quote(key) +
                "; there are text, engine, max_trees, best, tokens, format and recover");
  }
  ast_ = protocol::asks_for_ast(request);
  const Json recover = request.value("recover", Json(false));
  if (!recover.is_boolean()) throw Error(R"("recover" must be true or false)");
  recover_ = recover.get<bool>();
  const Tokens tokens = request.contains("tokens")
                            ? tokens_named(protocol::text_in(request, "tokens"))
                            : policy_.tokens;
  Sentence sentence{.text = protocol::text_in(request, "text"),
                    .tokens = tokens,
                    .show_column = tokens != Tokens::words};
  if (request.contains("max_trees")) trees_.most = protocol::number_in(request, "max_trees");
  if (request.contains("best")) trees_ = {protocol::number_in(request, "best"), true};
  const Parser& parser = parsers_.get(
      parsers_.choose(request.contains("engine") ? protocol::text_in(request, "engine") : ""));

  const std::lock_guard guard(mutex_);
  task_ = parser.start(
      std::move(sentence), {Query::Scope::trees, trees_, true, true, recover_},
      [self = shared_from_this()](const Result& result) {
        self->finish([&] { return self->response_to(result); });
      },
      stop_.get_token());
}

HttpResponse RequestHandler::response_to(const Result& result) const {
  if (binary_)
    return {200, parse_result_of(result, {trees_, ast_, recover_, policy_.reply_bytes}),
            protobuf_type};
  HttpResponse response;
  response.body.reserve(4096);
  const auto append = [&](std::string_view text) {
    protocol::check_reply_size((response.body += text).size(), policy_.reply_bytes);
  };
  write_json(result, append, {.trees = trees_, .reword = protocol::with_flags, .ast = ast_});
  return response;
}

void RequestHandler::finish(const std::function<HttpResponse()>& respond) {
  std::optional<HttpResponse> response;
  try {
    response = respond();
  } catch (...) {
    std::string cause;
    protocol::describe(std::current_exception(), cause);
    response = HttpResponse::refusal(status_of_failure(), cause);
  }
  if (stop_.stop_requested()) response.reset();
  std::exchange(done_, {})(std::move(response));
  // The result is freed here, and not on the thread that moves the bytes.
  const std::lock_guard guard(mutex_);
  task_.reset();
}

}  // namespace troupe::service
