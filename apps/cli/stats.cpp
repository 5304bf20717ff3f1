#include "apps/cli/stats.hpp"

#include <fmt/format.h>

namespace troupe::cli {

void Stats::count_sentence(const Work& work) {
  ++sentences_;
  messages_ += work.messages + work.anti_messages;
  rejected_ += work.rejected;
}

std::string Stats::line(std::size_t actors, std::size_t threads, std::string_view more) const {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  return fmt::format(
      R"({{"load_ms":{:.3f},"parse_ms":{:.3f},"actors":{},"messages":{},"sentences":{},"threads":{}{}}})",
      Milliseconds(loaded_ - began_).count(), Milliseconds(finished_ - loaded_).count(), actors,
      messages_, sentences_, threads, more);
}

}  // namespace troupe::cli
