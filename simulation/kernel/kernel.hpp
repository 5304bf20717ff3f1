// A discrete-event simulation kernel with Time Warp (D. Jefferson, "Virtual Time", TOPLAS 1985).
//
// A model is a set of logical processes that send each other time-stamped events. Under Time Warp
// the processes are split into partitions, which run ahead of each other in the hope that nothing
// earlier will come, and roll back when it does. What lies before the global virtual time is
// committed and freed. The kernel knows nothing about what is simulated.
// Tested in tests/simulation/kernel/kernel_test.cpp.

#pragma once

#include <deque>
#include <exception>
#include <span>
#include <vector>

#include "base/limits/budget.hpp"
#include "simulation/kernel/partition.hpp"
#include "simulation/kernel/scheduler.hpp"

namespace troupe::detail::kernel {

template <Simulable Model>
class Kernel {
 public:
  using Event = EventOf<Model>;

  /// A model for each partition; under Time Warp no more than the executor serves. Both must
  /// outlive the kernel.
  Kernel(std::span<Model* const> models, Schedule schedule, Executor& executor)
      : models_(models.begin(), models.end()),
        scheduler_(schedule.scheduler),
        executor_(executor),
        exchange_(models.size(), executor) {
    if (scheduler_ != Scheduler::timewarp) return;
    for (Model* const model : models) {
      partitions_.emplace_back(*model, partitions_.size(), models.size(), exchange_,
                               schedule.window);
    }
  }

  /// Adds an event from outside, later than all that were handled.
  void inject(const Event& event) {
    (partitions_.empty() ? queue_ : partitions_[event.partition].queue()).add(event);
  }

  /// Commits all events before `end`. It may be called again, unless a model has thrown or ended
  /// the run.
  KernelStats run(Time end = never) {
    return partitions_.empty() ? run_in_order(end) : run_ahead(end);
  }

 private:
  KernelStats run_ahead(Time end) {
    Time first = never;
    for (auto& partition : partitions_) first = std::min(first, partition.queue().next());
    exchange_.open({first, end});
    std::vector<std::exception_ptr> failures(partitions_.size());
    executor_.run(partitions_.size(), [&](std::size_t number) {
      try {
        check_budget();
        return partitions_[number].turn();
      } catch (...) {
        failures[number] = std::current_exception();
        exchange_.end_at(0);
        return Turn::done;
      }
    });
    rethrow_first(failures);
    KernelStats kernel_stats;
    for (auto& partition : partitions_) kernel_stats += partition.take_kernel_stats();
    return kernel_stats;
  }

  KernelStats run_in_order(Time end) {
    KernelStats kernel_stats;
    const auto prefetch = [&](const auto& soon, bool follow_pointers) {
      prefetch_for(*models_[soon.event->partition], *soon.event, follow_pointers);
    };
    while (queue_.next() < end) {
      for_each_prefetched(queue_.take_earliest(), prefetch, [&](const auto& entry) {
        const Event& event = *entry.event;
        poll_budget();
        Model& model = *models_[event.partition];
        typename Model::Trace trace;
        if (scheduler_ == Scheduler::rollback_check) {
          handle_twice(model, event, trace, kernel_stats);
        } else {
          model.forward(event, trace, [&](const Event& sent) {
            check_causality(event, sent);
            queue_.add(sent);
          });
        }
        ++kernel_stats.committed;
        if (!model.commit(event, trace)) end = event.time + 1;
      });
      queue_.discard();
    }
    return kernel_stats;
  }

  void handle_twice(Model& model, const Event& event, typename Model::Trace& trace,
                    KernelStats& kernel_stats) {
    const auto handle = [&](std::vector<Event>& list) {
      list.clear();
      model.forward(event, trace, [&](const Event& sent) {
        check_causality(event, sent);
        list.push_back(sent);
        queue_.add(sent);
      });
    };
    handle(first_try_);
    model.reverse(event, trace);
    for (const Event& sent : first_try_) queue_.add(sent.opposite());
    kernel_stats += {.rolled_back = 1, .rollbacks = 1, .anti_messages = first_try_.size()};
    handle(second_try_);
    if (first_try_ != second_try_) {
      throw std::logic_error("an event had other effects after it was undone");
    }
  }

  std::vector<Model*> models_;
  Scheduler scheduler_;
  Executor& executor_;
  EventExchange<Event> exchange_;
  std::deque<Partition<Model>> partitions_;  // under Time Warp
  EventQueue<Event> queue_;                  // otherwise
  std::vector<Event> first_try_;
  std::vector<Event> second_try_;
};

}  // namespace troupe::detail::kernel
