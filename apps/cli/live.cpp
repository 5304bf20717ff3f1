// `troupe live`: a line editor on a terminal, and JSON Lines off one.

#include <unistd.h>

#include "apps/cli/commands.hpp"
#include "apps/cli/editor.hpp"
#include "apps/cli/loading.hpp"
#include "apps/protocol/live_requests.hpp"
#include "apps/protocol/request_reader.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

/// How many requests are read ahead of their replies.
constexpr std::size_t window = 64;

void answer_requests(LoadedParser& loaded, Console& console) {
  auto lines = detail::LineReader::open("-", "");
  lines.allow_zeros();
  const std::size_t max_memory = limits_of(loaded.settings()).max_memory;
  lines.fit_lines_in(max_memory);
  const auto open = [&](const MemoryShare& share) {
    Session session = loaded.parser().session_in(share);
    session.set_tokens(loaded.settings().input.tokens);
    return session;
  };
  LiveRequests requests(MemoryShare(loaded.parser()), open, loaded.settings().best,
                        {detail::limits::tags,
                         detail::limits::output_within(detail::limits::reply_bytes, max_memory)});
  std::exception_ptr bad_line;
  for (bool reading = true; reading || requests.owed() > 0;) {
    check_interrupt();
    console.report_posted();
    try {
      const auto patience = requests.owed() == 0 ? tick : std::chrono::milliseconds();
      if (reading && requests.owed() < window && lines.ready(patience)) {
        const auto line = lines.next();
        reading = line.has_value();
        if (line && !detail::trimmed(*line).empty())
          requests.accept([&] { return parse_request(*line); });
        continue;
      }
    } catch (const detail::LongLineError& error) {
      requests.accept([&]() -> Json { throw error; });
    } catch (const Error&) {
      bad_line = std::current_exception();
      reading = false;
    }
    for (auto patience = tick; requests.ready(patience); patience = {}) {
      const LiveReply reply = requests.take();
      if (was_interrupted()) break;
      if (reply.lacks_nodes) throw ClusterError(reply.error);
      loaded.count_sentence(reply.result ? reply.result->work() : Work());
      if (reply.result) loaded.report_steps(reply.result->steps());
      console.print(reply.json() + '\n');
    }
    console.flush();
  }
  if (bad_line) std::rethrow_exception(bad_line);
}

}  // namespace

Exit live(const Settings& settings, Console& console) {
  if (settings.grammar == "-")
    throw Error("live reads standard input, so the grammar needs a file");
  LoadedParser loaded(settings, console);
  console.flush();
  defer_interrupts_briefly();
  if (isatty(STDIN_FILENO) != 0 && console.is_terminal()) {
    if (settings.options.record_steps && isatty(STDERR_FILENO) != 0) {
      throw Error(
          "--steps would write over the editor; add 2> FILE, or use `troupe parse --steps`");
    }
    run_editor(loaded, console);
  } else {
    answer_requests(loaded, console);
  }
  loaded.finish();
  return Exit::success;
}

}  // namespace troupe::cli
