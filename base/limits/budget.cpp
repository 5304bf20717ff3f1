#include "base/limits/budget.hpp"

#include <fmt/format.h>

#include "base/limits/interrupt.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail {

Budget::Limits Budget::Limits::of(const troupe::Limits& given) {
  return {given.timeout,
          std::make_shared<MemoryAccount>(nullptr, MemoryAccount::Kind::group, given.max_memory),
          given.stop};
}

Budget::Limits Budget::Limits::for_loading(std::string what) const {
  return {seconds == 0 ? 0 : std::max(seconds, limits::loading_seconds), memory, stop,
          std::move(what)};
}

void Budget::check() const {
  if (limits_->stop.stop_requested() || limits_->sentence_stop.stop_requested())
    throw CancelledError(limits_->subject + " was cancelled");
  if (limits_->seconds == 0 || spent().count() <= limits_->seconds) return;
  throw TimeoutError(fmt::format("{} is past the time limit of {} s (the option timeout)",
                                 limits_->subject, limits_->seconds));
}

ScopedBudget::ScopedBudget(const Budget::Limits& limits, std::size_t held)
    : held_(static_cast<std::int64_t>(held)),
      budget_(limits),
      scope_(budget_, choose_account(limits)) {
  if (held_ != 0 && meter.account != nullptr) meter.account->add(held_);
}

ScopedBudget::~ScopedBudget() {
  if (!account_ && meter.account != nullptr) meter.account->add(-held_);
}

MemoryAccount* ScopedBudget::choose_account(const Budget::Limits& limits) {
  if (limits.memory == nullptr) return nullptr;
  if (meter.account != nullptr && meter.account->parent() == limits.memory) return meter.account;
  return &account_.emplace(limits.memory, MemoryAccount::Kind::work);
}

std::size_t ScopedBudget::bytes() {
  meter.settle();
  return meter.account == nullptr ? 0 : meter.account->bytes();
}

std::string_view current_subject() {
  return meter.budget == nullptr ? std::string_view("the sentence")
                                 : meter.budget->limits().subject;
}

void check_budget() {
  constexpr std::int64_t polls_between_checks = 2048;
  meter.polls_left = polls_between_checks;
  if (meter.interrupted != nullptr && meter.interrupted->load(std::memory_order_relaxed))
    throw CancelledError("the sentence was cancelled");
  check_interrupt();
  if (meter.account != nullptr) meter.account->check(current_subject());
  if (meter.budget != nullptr) meter.budget->check();
}

}  // namespace troupe::detail
