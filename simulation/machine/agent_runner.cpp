#include "simulation/machine/agent_runner.hpp"

#include "agents/network/receive.hpp"

namespace troupe::detail::simulation {

void AgentRunner::run(const network::SentenceContext& sentence, network::AgentMemory& memory,
                      const network::Message& message) {
  network::AgentContext context(sentence, memory, outbox_);
  const bool eliminates = layout_.interconnect().machine().eliminate_type1;
  leaving_.clear();
  for (std::uint32_t done = 0; done <= own_.size(); ++done) {
    network::receive(context, done == 0 ? message : own_[done - 1]);
    outbox_.drain([&](const network::Message& sent) {
      (eliminates && layout_[sent.target].cost == 0 ? own_ : leaving_).extend() = sent;
    });
  }
  own_.clear();
}

void AgentRunner::clear() {
  outbox_.clear();
  own_.clear();
  leaving_.clear();
}

}  // namespace troupe::detail::simulation
