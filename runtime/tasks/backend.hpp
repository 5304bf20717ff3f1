// What parses for a command: this process's own engine, or a cluster.

#pragma once

#include <memory>

#include "grammar/model/language.hpp"
#include "runtime/tasks/batch.hpp"
#include "runtime/tasks/session_task.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// Must outlive what it makes.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = default;
  Backend(Backend&&) = default;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  virtual const Language& language() const = 0;
  virtual std::unique_ptr<Batch> make_batch(const Demand& demand) = 0;
  virtual std::unique_ptr<Driver> make_driver() = 0;
};

/// The backend can do no more work at all, for any sentence.
class Exhausted : public LimitError {
 public:
  using LimitError::LimitError;
};

}  // namespace troupe::detail
