#include "apps/service/request_handler.hpp"

#include <utility>

#include "apps/protocol/failure.hpp"
#include "troupe/error.hpp"

namespace troupe::service {
namespace {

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

void RequestHandler::answer(const std::function<HttpResponse()>& respond) {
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
}

}  // namespace troupe::service
