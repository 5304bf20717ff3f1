#include "apps/service/check_handler.hpp"

#include <algorithm>
#include <charconv>

#include "apps/protocol/failure.hpp"
#include "apps/service/examples.hpp"
#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

using protocol::Json;

/// What the library calls restrictions that it is given as a text.
constexpr std::string_view restrictions_name = "<restrictions>";

/// Takes a message apart that begins with `FILE:LINE:COLUMN:`, or with less of that.
Json placed(std::string_view message, const std::vector<std::string>& files) {
  Json object = Json::object();
  const auto file = std::ranges::find_if(files, [&](const std::string& name) {
    return message.starts_with(detail::visible(name) + ':');
  });
  if (file != files.end()) {
    object["file"] = *file;
    message.remove_prefix(detail::visible(*file).size() + 1);
    for (const char* key : {"line", "column"}) {
      std::size_t number = 0;
      const auto [end, fault] = std::from_chars(message.begin(), message.end(), number);
      if (fault != std::errc() || end == message.end() || *end != ':') break;
      object[key] = number;
      message = {end + 1, message.end()};
    }
  }
  message = detail::trimmed(message);
  if (constexpr std::string_view label = "warning: "; message.starts_with(label))
    message.remove_prefix(label.size());
  object["message"] = protocol::with_flags(std::string(message));
  return object;
}

std::vector<std::string> files_of(const GrammarDocument& source) {
  std::vector<std::string> names{source.files.name, std::string(restrictions_name)};
  for (const auto& sibling : source.files.siblings) names.push_back(sibling.first);
  return names;
}

}  // namespace

void CheckHandler::start(std::string body) {
  grammars_.post([self = shared_from_this(), body = std::move(body)] {
    const InterruptCheck interrupt([stop = self->stop()] { return stop.stop_requested(); });
    self->answer([&] { return self->check(body); });
  });
}

HttpResponse CheckHandler::check(const std::string& body) {
  if (stop().stop_requested()) throw CancelledError("the client has left");
  const Json request = protocol::parse_request(body, R"({"grammar":{"text":"S -> 'a'"}})");
  protocol::require_known_keys(request, {"grammar", "engine"});
  const std::string engine = protocol::text_or(request, "engine");
  if (!request.contains("grammar")) return report(grammars_.own(), engine);

  const GrammarDocument source = GrammarDocument::from(request["grammar"]);
  if (!may_compile(source)) {
    return HttpResponse::refusal(
        403, "this server compiles no client's grammar; --client-grammars always lets it");
  }
  CompiledGrammar compiled;
  try {
    compiled = grammars_.compile(source);
  } catch (const LimitError&) {
    throw;
  } catch (const Error& error) {
    return {200, protocol::json_line({{"grammar_error", placed(error.what(), files_of(source))}})};
  }
  return report(compiled, engine);
}

bool CheckHandler::may_compile(const GrammarDocument& source) const {
  if (policy_.takes_grammars) return true;
  const std::string id = source.id();
  if (grammars_.own_source()) return id == grammars_.own().id;
  return std::ranges::any_of(examples(),
                             [&](const Example& example) { return example.grammar.id() == id; });
}

HttpResponse CheckHandler::report(const CompiledGrammar& grammar,
                                  const std::string& engine_name) const {
  Parsers& parsers = *grammar.parsers;
  const EngineInfo engine = parsers.choose(engine_name);
  parsers.get(engine);  // here, so that no worker has to compile it
  Json object{
      {"id", grammar.id}, {"grammar", parsers.description()}, {"check", parsers.report(engine)}};
  Json& warnings = object["restriction_warnings"] = Json::array();
  for (const std::string& warning : grammar.warnings)
    warnings.push_back(placed(warning, {std::string(restrictions_name)}));
  std::string body = protocol::json_line(object);
  if (body.size() > policy_.reply_bytes) {
    throw LimitError("the findings are past the limit of " +
                     std::to_string(policy_.reply_bytes >> 20U) + " MiB in a reply");
  }
  return {200, std::move(body)};
}

}  // namespace troupe::service
