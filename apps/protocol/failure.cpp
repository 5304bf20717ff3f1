#include "apps/protocol/failure.hpp"

#include <new>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::report {

Exit describe(const std::exception_ptr& failure, std::string& message) {
  try {
    std::rethrow_exception(failure);
  } catch (const LimitError& error) {
    message = error.what();
    return Exit::limit;
  } catch (const std::bad_alloc&) {
    message = "out of memory";
    return Exit::limit;
  } catch (const Error& error) {
    message = error.what();
  } catch (const std::exception& error) {
    message = detail::visible(error.what());
  }
  return Exit::bad_input;
}

}  // namespace troupe::report
