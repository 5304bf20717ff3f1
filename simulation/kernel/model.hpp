// The interface that the kernel requires of a simulation model: forward, reverse and commit
// handlers. One model object holds the logical processes of one partition.

#pragma once

#include <concepts>
#include <cstddef>
#include <stdexcept>

#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

template <class Model>
using EventOf = Event<typename Model::Payload>;

/// - `forward` handles an event, gives `send` the events that it causes, and notes in the trace
///   what the other two need. An exception from it ends the run at once, so a fault that may only
///   be due to optimism belongs in the trace.
/// - `reverse` undoes the last event of its process.
/// - `commit` is told that an event stands. It sees a partition's events in the order in which they
///   were handled. If it returns false, the run ends with the events of that time.
/// - `prefetch`, if the model has it, is shown events that will soon be handled.
template <class Model>
concept Simulable = requires(Model model, const EventOf<Model>& event, typename Model::Trace& trace,
                             void (*send)(const EventOf<Model>&)) {
  { model.processes() } -> std::same_as<std::size_t>;
  model.forward(event, trace, send);
  model.reverse(event, trace);
  { model.commit(event, trace) } -> std::same_as<bool>;
};

template <class Model>
void prefetch_for(const Model& model, const EventOf<Model>& event, bool follow_pointers) {
  if constexpr (requires { model.prefetch(event, follow_pointers); })
    model.prefetch(event, follow_pointers);
}

template <class Event>
void check_causality(const Event& cause, const Event& effect) {
  if (effect.time <= cause.time) [[unlikely]] {
    throw std::logic_error("an event must come later than its cause");
  }
}

}  // namespace troupe::detail::kernel
