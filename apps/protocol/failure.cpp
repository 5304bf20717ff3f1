#include "apps/protocol/failure.hpp"

#include <array>
#include <string_view>
#include <utility>

#include "base/text/failure.hpp"

namespace troupe::protocol {
namespace {

using Wording = std::pair<std::string_view, std::string_view>;

/// What the library says, and what the program says instead.
constexpr std::array wordings{
    Wording{"the option activity_column", "--activity-column"},
    Wording{"the option case_column", "--case-column"},
    Wording{"the option classifier", "--classifier"},
    Wording{"the option date_column", "--date-column"},
    Wording{"the option date_order", "--date-order"},
    Wording{"the option decimal_mark", "--decimal-mark"},
    Wording{"the option lifecycle = ", "--lifecycle "},
    Wording{"the option lifecycle", "--lifecycle"},
    Wording{"the option time_column = ", "--time-column "},
    Wording{"the option time_column", "--time-column"},
    Wording{"the option encoding", "--encoding"},
    Wording{"the option engine = ", "--engine "},
    Wording{"the option ignore_case", "--ignore-case"},
    Wording{"the option insecure", "--insecure"},
    Wording{"the option max_memory", "--max-memory"},
    Wording{"the option max_messages", "--max-messages"},
    Wording{"the option max_words", "--max-words"},
    Wording{"the option no_precedence", "--no-precedence"},
    Wording{"the option recover", "--recover"},
    Wording{"the option placement = ", "--placement "},
    Wording{"the option start", "--start"},
    Wording{"the option tagged", "--tagged"},
    Wording{"the option unknown", "--unknown"},
    Wording{"the option timeout", "--timeout"},
    Wording{"the option tokens = ", "--tokens "},
    Wording{"the options certificate, key and authority", "--cert, --key and --ca"},
    Wording{"turn the option each_tree off", "use --trees packed"},
    Wording{"; a query for the count", "; --format count"},
    Wording{"; the packed listing", "; --format forest"},
    Wording{"; checking the grammar", "; `troupe check`"}};

/// Whether a stretch of a message is a word of the user's, which stands in double quotes.
bool is_quotation(std::string_view message, std::size_t at, std::size_t size) {
  const std::size_t open = message.rfind('"', at);
  const bool opens = open != std::string_view::npos && (open == 0 || message[open - 1] == ' ');
  return opens && message.find('"', at + size) != std::string_view::npos;
}

}  // namespace

std::string with_flags(std::string message) {
  for (const auto& [library, program] : wordings) {
    for (std::size_t at = message.find(library); at != std::string::npos;
         at = message.find(library, at + 1)) {
      if (!is_quotation(message, at, library.size())) message.replace(at, library.size(), program);
    }
  }
  return message;
}

Exit describe(const std::exception_ptr& failure, std::string& message) {
  detail::FailureText text = detail::describe(failure);
  message = with_flags(std::move(text.message));
  return text.is_limit ? Exit::limit : Exit::bad_input;
}

}  // namespace troupe::protocol
