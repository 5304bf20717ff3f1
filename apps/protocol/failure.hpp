// What a failure means to the user.
#pragma once

#include <exception>
#include <string>

namespace troupe::report {

enum class Exit { success = 0, no_parse = 1, bad_input = 2, limit = 3 };

/// Gives the failure's message, and returns the exit status that it calls for.
Exit describe(const std::exception_ptr& failure, std::string& message);

}  // namespace troupe::report
