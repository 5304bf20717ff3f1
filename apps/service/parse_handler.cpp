#include "apps/service/parse_handler.hpp"

#include "apps/protocol/failure.hpp"
#include "apps/service/protobuf_codec.hpp"
#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

using protocol::Json;

Sentence sentence_of(const Json& given, Tokens tokens) {
  if (given.is_string())
    return {.text = given, .tokens = tokens, .show_column = tokens != Tokens::words};
  const auto is_word = [](const Json& word) {
    return word.is_string() && !word.get_ref<const std::string&>().empty();
  };
  if (!given.is_array() || !std::all_of(given.begin(), given.end(), is_word))
    throw Error("a sentence must be a text, or an array of words that are not empty");
  return {.tokens = tokens, .words = given};
}

std::deque<Sentence> sentences_in(const Json& request, Tokens tokens) {
  if (request.count("text") + request.count("words") + request.count("batch") > 1)
    throw Error(R"(a request has only one of "text", "words" and "batch")");
  for (const char* key : {"words", "batch"}) {
    if (request.contains(key) && !request[key].is_array())
      throw Error(detail::quote(key) + " must be an array");
  }
  if (request.contains("words")) return {sentence_of(request["words"], tokens)};
  if (!request.contains("batch")) return {sentence_of(protocol::text_in(request, "text"), tokens)};
  if (request["batch"].size() > detail::limits::batch_sentences) {
    throw LengthError("a batch has up to " + std::to_string(detail::limits::batch_sentences) +
                      " sentences");
  }
  std::deque<Sentence> all;
  for (const Json& given : request["batch"]) {
    all.push_back(sentence_of(given, tokens));
    all.back().line = all.size();
  }
  return all;
}

}  // namespace

void ParseHandler::start(std::string body) {
  const Runtime& reader = parsers_.reader_of(body.size());
  reader.post([self = shared_from_this(), body = std::move(body)] {
    try {
      self->parse(body);
    } catch (...) {
      self->finish([]() -> HttpResponse { throw; });
    }
  });
}

void ParseHandler::parse(const std::string& body) {
  if (stop().stop_requested()) throw CancelledError("the client has left");
  const Json request =
      binary_ ? parse_request_from(body) : protocol::parse_request(body, R"({"text":"I ran"})");
  protocol::require_known_keys(request, {"text", "words", "batch", "start", "engine", "max_trees",
                                         "best", "tokens", "format", "recover", "align"});
  ast_ = protocol::asks_for_ast(request);
  recover_ = protocol::flag_in(request, "recover");
  align_ = protocol::flag_in(request, "align");
  const Tokens tokens = protocol::tokens_in(request, parsers_.tokens());
  sentences_ = sentences_in(request, tokens);
  is_batch_ = request.contains("batch");
  if (request.contains("max_trees")) trees_.most = protocol::number_in(request, "max_trees");
  if (request.contains("best")) trees_ = {protocol::number_in(request, "best"), true};
  const EngineInfo engine = parsers_.choose(protocol::text_or(request, "engine"));
  parser_ = request.contains("start") ? &parsers_.get(engine, protocol::text_in(request, "start"))
                                      : &parsers_.get(engine);
  parse_next();
}

void ParseHandler::parse_next() {
  if (sentences_.empty()) {
    return finish([&] {
      return response_of(binary_ ? std::move(batch_) : R"({"results":[)" + batch_ + "]}\n");
    });
  }
  const std::lock_guard guard(mutex_);
  Sentence sentence = std::move(sentences_.front());
  sentences_.pop_front();
  task_ = parser_->start(
      std::move(sentence),
      {align_ ? Query::Scope::alignment : Query::Scope::trees, trees_, true, true, recover_},
      [self = shared_from_this()](const Result& result) { self->take(result); }, stop());
}

void ParseHandler::take(const Result& result) {
  if (!is_batch_) return finish([&] { return response_of(body_of(result)); });
  try {
    if (stop().stop_requested()) throw CancelledError("the client has left");
    add_to_batch(result);
    parse_next();
  } catch (...) {
    finish([]() -> HttpResponse { throw; });
  }
}

std::string ParseHandler::body_of(const Result& result) const {
  if (binary_ && align_) return alignment_of(result);
  if (binary_) return parse_result_of(result, {trees_, ast_, recover_, policy_.reply_bytes});
  std::string body;
  body.reserve(4096);
  const auto append = [&](std::string_view text) {
    protocol::check_reply_size((body += text).size(), policy_.reply_bytes);
  };
  write_json(result, append, {.trees = trees_, .reword = protocol::with_flags, .ast = ast_});
  return body;
}

/// A sentence that fails does not stop the next.
void ParseHandler::add_to_batch(const Result& result) {
  std::string part;
  try {
    part = body_of(result);
  } catch (const Error&) {
    std::string cause;
    protocol::describe(std::current_exception(), cause);
    part = binary_ ? parse_failure_of(cause) : protocol::json_text(Json{{"failure", cause}});
  }
  if (!binary_ && !batch_.empty()) batch_ += ',';
  batch_ += binary_ ? batch_part_of(part) : std::string(detail::trimmed(part));
  protocol::check_reply_size(batch_.size(), policy_.reply_bytes);
}

HttpResponse ParseHandler::response_of(std::string body) const {
  if (binary_) return {200, std::move(body), protobuf_type};
  HttpResponse response;
  response.body = std::move(body);
  return response;
}

void ParseHandler::finish(const std::function<HttpResponse()>& respond) {
  answer(respond);
  // The result is freed here, and not on the thread that moves the bytes.
  const std::lock_guard guard(mutex_);
  task_.reset();
}

}  // namespace troupe::service
