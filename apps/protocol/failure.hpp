// The library's errors as the program and the service report them.

#pragma once

#include <exception>
#include <string>

namespace troupe::protocol {

enum class Exit { success = 0, no_parse = 1, bad_input = 2, limit = 3 };

/// The library's messages name its options. This puts the program's flags in their place.
std::string with_flags(std::string message);

/// Gives the failure's message, and returns the exit status that it calls for.
Exit describe(const std::exception_ptr& failure, std::string& message);

}  // namespace troupe::protocol
