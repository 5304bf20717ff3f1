// The public `Runtime`: worker threads that parsers can share.

#include "runtime/api/handles.hpp"

namespace troupe {

Runtime::Runtime(std::size_t threads)
    : actors_(detail::make_shared_off_workers<detail::ActorRuntime>(threads)) {}

std::size_t Runtime::threads() const { return actors_->threads(); }
std::size_t Runtime::actors() const { return actors_->actors(); }

void Runtime::post(std::function<void()> work) const {
  actors_->post([own = actors_, work = std::move(work)] { work(); });
}

void detail::require_own_thread() {
  if (ActorRuntime::on_worker())
    throw Error(
        "a parser's own thread cannot wait for a result; use Parser::start or Session::ask");
}

}  // namespace troupe
