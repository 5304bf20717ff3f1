#include "tests/support/phold.hpp"

#include <cmath>

#include "simulation/kernel/kernel.hpp"
#include "simulation/kernel/mix_bits.hpp"

namespace troupe::detail::simulation {
namespace {

/// Process `p` is number `p / parts` of partition `p % parts`.
class Part {
 public:
  struct Payload {
    bool operator==(const Payload&) const = default;
  };

  struct Trace {
    std::uint64_t state = 0;
  };

  using Event = kernel::Event<Payload>;

  Part(const Phold& setting, std::uint32_t number, std::uint32_t parts)
      : setting_(setting), number_(number), parts_(parts) {
    for (std::uint32_t id = number; id < setting.processes; id += parts) {
      processes_.push_back({.state = mix_bits(mix_bits(setting.seed) + id)});
    }
  }

  std::size_t processes() const { return processes_.size(); }

  /// A process's random numbers depend on all that it has handled, so any slip in the order shows.
  Event successor(const Event& event) {
    Process& process = processes_[event.process];
    const std::uint64_t chance = process.state = mix_bits(process.state + event.rank);
    const std::uint32_t self = event.process * parts_ + number_;
    const bool remote = (chance & 0xFFFFU) * 100 >> 16U < setting_.remote_percent;
    const auto target =
        remote ? static_cast<std::uint32_t>(mix_bits(chance) % setting_.processes) : self;
    const double uniform = std::ldexp(static_cast<double>((chance >> 32U) + 1), -32);
    return {.time = event.time + 1 +
                    static_cast<kernel::Time>(-setting_.mean_delay * std::log(uniform)),
            .rank = std::uint64_t{self} << 32U | process.sent++,
            .process = target / parts_,
            .partition = static_cast<std::uint16_t>(target % parts_)};
  }

  template <class Send>
  void forward(const Event& event, Trace& trace, Send send) {
    trace.state = processes_[event.process].state;
    send(successor(event));
  }

  void reverse(const Event& event, const Trace& trace) {
    processes_[event.process].state = trace.state;
    --processes_[event.process].sent;
  }

  bool commit(const Event& event, const Trace& trace) {
    digest_ += mix_bits(trace.state + event.time);
    return true;
  }

  std::uint64_t digest() const { return digest_; }

 private:
  struct Process {
    std::uint64_t state = 0;
    std::uint32_t sent = 0;
  };

  alignas(64) Phold setting_;
  std::uint32_t number_;
  std::uint32_t parts_;
  std::vector<Process> processes_;
  std::uint64_t digest_ = 0;
};

}  // namespace

Phold::Result Phold::run(kernel::Schedule schedule, kernel::Executor& executor) const {
  const auto count = static_cast<std::uint32_t>(schedule.partitions(executor));
  std::deque<Part> parts;
  std::vector<Part*> models(count);
  for (std::uint32_t i = 0; i < count; ++i) models[i] = &parts.emplace_back(*this, i, count);

  kernel::Kernel<Part> kernel(models, schedule, executor);
  for (Part& part : parts) {
    for (std::uint32_t process = 0; process < part.processes(); ++process) {
      for (std::uint32_t i = 0; i < events_each; ++i) {
        kernel.inject(part.successor({.process = process}));
      }
    }
  }
  Result result{kernel.run(end)};
  for (const Part& part : parts) result.digest += part.digest();
  return result;
}

}  // namespace troupe::detail::simulation
