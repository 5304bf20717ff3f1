#include "apps/service/pages.hpp"

#include <string>

#include <playground.inc>

#include "apps/service/examples.hpp"

namespace troupe::service {

std::optional<HttpResponse> page_at(std::string_view path) {
  if (path == "/") path = "/index.html";
  for (const auto& [name, content] : playground_files) {
    if (path != name) continue;
    std::string_view type = "text/html; charset=utf-8";
    if (path.ends_with(".js")) type = "text/javascript; charset=utf-8";
    if (path.ends_with(".css")) type = "text/css; charset=utf-8";
    return HttpResponse{200, std::string(content), type};
  }
  return std::nullopt;
}

HttpResponse playground_setup(const GrammarCache& grammars, const Policy& policy) {
  protocol::Json setup{{"editable", policy.takes_grammars},
                       {"max_body", policy.body_bytes},
                       {"own", nullptr},
                       {"examples", protocol::Json::array()}};
  if (const std::optional<GrammarDocument>& own = grammars.own_source()) {
    std::size_t bytes = own->files.text.size() + own->restrictions.size();
    for (const auto& sibling : own->files.siblings) bytes += sibling.second.size();
    setup["own"] = {{"id", grammars.own().id}, {"name", own->files.name}};
    if (bytes <= policy.reply_bytes) setup["own"]["grammar"] = own->json();
    if (!policy.takes_grammars) return {200, protocol::json_line(setup)};
  }
  for (const auto& [key, title, sentence, grammar] : examples()) {
    setup["examples"].push_back(
        {{"key", key}, {"title", title}, {"sentence", sentence}, {"grammar", grammar.json()}});
  }
  return {200, protocol::json_line(setup)};
}

}  // namespace troupe::service
