// Starts the handling of an accepted socket as HTTP, or as a WebSocket after an upgrade.
#pragma once

#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "apps/service/live_connection.hpp"
#include "apps/service/server_state.hpp"

namespace troupe::service {

using HttpRequest = boost::beast::http::request<boost::beast::http::string_body>;

void start_http(ServerState& server, Socket socket);
/// `upgrade` has passed the checks of access_control.hpp.
void start_web_socket(ServerState& server, Socket socket, HttpRequest upgrade, SessionSetup setup);

}  // namespace troupe::service
