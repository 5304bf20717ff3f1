// The requests of `live` and `serve`, in JSON and in binary, and the headers that the guard reads.
#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "agents/engine/edit_buffer.hpp"
#include "apps/protocol/request_reader.hpp"
#include "apps/service/access_control.hpp"
#include "apps/service/protobuf_codec.hpp"
#include "runtime/api/handles.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  const service::Policy policy{.token = "secret"};
  insist(service::check_place(policy, bytes, "http://other.example").has_value());
  service::check_place(policy, "localhost", bytes);
  const std::string parameter = service::query_value(bytes, "t");
  insist(service::check_token(policy, bytes, parameter) || parameter == "secret" ||
         bytes.find("secret") != std::string_view::npos);
  unless_refused([&] { protocol::json_text(service::parse_request_from(std::string(bytes))); });

  std::vector<Token> tokens;
  EditBuffer buffer(
      sample_language(), [&](const Edit& edit) { edit.apply_to(tokens); }, 100);
  const auto perform = [&](const protocol::Json& request) {
    protocol::json_text(protocol::tag_in(request));
    if (const auto edit = protocol::edit_in(protocol::text_in(request, "op"), request))
      detail::apply(*edit, buffer);
  };
  for (std::string_view rest = bytes; !rest.empty();) {
    const std::string line(rest.substr(0, rest.find(';')));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    unless_refused([&] { perform(protocol::parse_request(line)); });
    unless_refused([&] { perform(service::live_request_from(line)); });
    insist(tokens.size() == buffer.size());
  }
}

}  // namespace troupe::fuzzing
