#include "apps/service/pages.hpp"

#include <string>

#include <playground.inc>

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

}  // namespace troupe::service
