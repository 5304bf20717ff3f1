#include "apps/service/request_handler.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/lexer.hpp"
#include "apps/protocol/failure.hpp"
#include "apps/protocol/request_reader.hpp"
#include "runtime/api/json_output.hpp"
#include "apps/service/protobuf_codec.hpp"

namespace troupe::service {

using detail::Progress;
using report::Json;

namespace {

/// Past this, a sentence's storage is not kept for the next.
constexpr std::uint64_t large_traffic = 200'000;

Tokens tokens_named(const std::string& name) {
  const auto* const found = std::ranges::find(detail::token_ways, name);
  if (found == detail::token_ways.end()) throw Error("\"tokens\" must be words, chars or lex");
  return static_cast<Tokens>(found - detail::token_ways.begin());
}

}  // namespace

Clerk::Clerk(Engines& engines, const Policy& policy)
    : engines_(engines),
      policy_(policy),
      host_(
          engines.runtime(), [this] { return turn(); }, detail::Host::Alarm::on) {}

void Clerk::start(std::string body, bool binary, Done done) {
  body_ = std::move(body);
  binary_ = binary;
  done_ = std::move(done);
  cancelled_ = false;
  busy_ = true;
  host_.wake();
}

void Clerk::cancel() {
  cancelled_ = true;
  host_.wake();
}

Progress Clerk::turn() {
  if (!busy_) return Progress::done;
  std::optional<Answer> answer;
  if (cancelled_) {
    if (attempt_) attempt_->abandon();
  } else {
    Progress progress = Progress::done;
    answer = work(progress);
    if (!answer) return progress;
  }
  if (outcome_.traffic.messages > large_traffic) attempt_.reset();
  if (attempt_ && !engine_->waits()) engines_.attempts().give_back(*engine_, std::move(attempt_));
  outcome_ = {};
  errand_.reset();
  const Done done = std::move(done_);
  busy_ = false;
  done(std::move(answer));
  return Progress::done;
}

std::optional<Answer> Clerk::work(Progress& progress) {
  try {
    if (!errand_ && (!attempt_ || !attempt_->begun())) {
      if (auto refusal = read_request()) return refusal;
    }
    progress = errand_ ? await_errand() : attempt_->advance(outcome_);
    return progress == Progress::done ? std::optional(write_answer()) : std::nullopt;
  } catch (const detail::TimeoutError& error) {
    return Answer::refusal(503, error.what());
  } catch (const detail::MemoryError& error) {
    return Answer::refusal(503, error.what());
  } catch (const detail::Exhausted& error) {
    return Answer::refusal(503, error.what());
  } catch (...) {
    std::string cause;
    const report::Exit status = report::describe(std::current_exception(), cause);
    return Answer::refusal(status == report::Exit::limit ? 422 : 400, cause);
  }
}

std::optional<Answer> Clerk::read_request() {
  const std::string body = std::move(body_);
  const Json request =
      binary_ ? parse_request_from(body) : report::parse_request(body, R"({"text":"I ran"})");
  for (const auto& [key, value] : request.items()) {
    if (key == "text" || key == "engine" || key == "max_trees" || key == "best" || key == "tokens")
      continue;
    throw Error("unknown key " + detail::quote(key) +
                "; there are text, engine, max_trees, best and tokens");
  }
  const Tokens way = request.contains("tokens") ? tokens_named(report::text_in(request, "tokens"))
                                                : policy_.tokens;
  sentence_ = {&engines_.language().lexicon,
               "<text>",
               1,
               detail::clean_text(report::text_in(request, "text")),
               way,
               way != Tokens::words};
  wish_ = policy_.trees;
  if (request.contains("max_trees")) wish_.most = report::number_in(request, "max_trees");
  if (request.contains("best")) wish_ = {report::number_in(request, "best"), true};
  const detail::Registered& choice =
      engines_.choose(request.contains("engine") ? report::text_in(request, "engine") : "");
  tokens_ = sentence_.tokens();
  if (tokens_.size() > policy_.words)
    return Answer::refusal(
        413,
        fmt::format("the sentence is past the limit of {} words (--max-words)", policy_.words));
  begin(choice);
  return std::nullopt;
}

void Clerk::begin(const detail::Registered& choice) {
  const auto demand = detail::Demand::listing(wish_.most, wish_.best, true, true);
  if (Remote* const remote = engines_.remote()) {
    errand_ = {detail::Budget({engines_.options().timeout, 0}),
               remote->make_driver(choice, host_.waker())};
    for (const detail::Edit& edit : detail::Edit::making(tokens_)) errand_->driver->post(edit);
    errand_->answer = errand_->driver->ask({.single = true, .demand = demand});
    return;
  }
  detail::Engine& engine = engines_.get(choice);
  if (std::exchange(engine_, &engine) != &engine || !attempt_) {
    attempt_ = engine.waits() ? std::make_unique<detail::Attempt>(engine, host_.waker())
                              : engines_.attempts().take(engine, host_.waker());
  }
  attempt_->begin(tokens_, demand);
}

Progress Clerk::await_errand() {
  errand_->budget.check();
  if (errand_->answer.wait_for(std::chrono::seconds()) != std::future_status::ready)
    return Progress::waiting;
  detail::Snapshot found = errand_->answer.get();
  outcome_ = {found.status, std::move(found.count), std::move(found.forest),
              std::move(found.prospect)};
  outcome_.extract = std::move(found.extract);
  return Progress::done;
}

Answer Clerk::write_answer() const {
  const detail::Language& language = engines_.language();
  std::optional<report::Diagnosis> diagnosis;
  if (outcome_.status == Status::dead) diagnosis.emplace(language, sentence_, outcome_.prospect);
  const std::vector<std::string_view> words = sentence_.words();
  report::Selection trees(language.grammar, outcome_.forest, outcome_.count, wish_,
                          outcome_.extract);
  Answer answer;
  answer.body.reserve(4096);
  write_result(json_result(language.grammar, sentence_, outcome_, diagnosis),
               {language.grammar, words}, trees, [&](std::string_view text) {
                 answer.body += text;
                 report::check_reply_size(answer.body.size(), detail::limits::service::reply_bytes);
               });
  if (binary_) answer = {200, parse_result_of(Json::parse(answer.body)), protobuf_type};
  return answer;
}

}  // namespace troupe::service
