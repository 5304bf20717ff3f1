#include "base/limits/interrupt.hpp"

#include "troupe/error.hpp"
#include "troupe/interrupt.hpp"

namespace troupe {

InterruptCheck::InterruptCheck(std::function<bool()> wanted)
    : wanted_(std::move(wanted)), outer_(std::exchange(detail::meter.interrupt_check, this)) {}

InterruptCheck::~InterruptCheck() { detail::meter.interrupt_check = outer_; }

bool InterruptCheck::interrupted() {
  if (interrupted_) return true;
  // The function may call the library, and that is no part of the work which asks it.
  const detail::ThreadMeter work = std::exchange(detail::meter, {});
  interrupted_ = wanted_();
  detail::meter = work;
  return interrupted_;
}

bool detail::is_interrupted() {
  return meter.interrupt_check != nullptr && meter.interrupt_check->interrupted();
}

void detail::check_interrupt() {
  if (is_interrupted()) throw CancelledError("the call was interrupted");
}

}  // namespace troupe
