// `troupe live`: a line editor on a terminal, and JSON Lines off one.

#include <unistd.h>

#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/editor.hpp"
#include "apps/cli/loading.hpp"
#include "apps/protocol/request_reader.hpp"
#include "apps/protocol/live_requests.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

/// How many requests are read ahead of their replies.
constexpr std::size_t window = 64;

void answer_requests(LoadedEngine& loaded, Console& console) {
  auto lines = detail::LineReader::open("-", "");
  lines.allow_zeros();
  const QuotedWords words(loaded.language().grammar);
  Requests requests(loaded.backend(), words, loaded.settings().best);
  std::exception_ptr bad_line;
  for (bool reading = true; reading || requests.owed() > 0;) {
    Console::check_interrupt();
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
    } catch (const Error&) {
      bad_line = std::current_exception();
      reading = false;
    }
    for (auto patience = tick; requests.owed() > 0; patience = {}) {
      const auto reply = requests.take(patience);
      if (!reply) break;
      loaded.count_sentence(reply->traffic);
      loaded.report_steps(reply->steps);
      console.print(reply->line);
    }
    console.flush();
  }
  if (bad_line) std::rethrow_exception(bad_line);
}

}  // namespace

Exit live(const Settings& settings, Console& console) {
  if (settings.grammar == "-")
    throw Error("live reads standard input, so the grammar needs a file");
  LoadedEngine loaded(settings, console);
  console.flush();
  Console::defer_interrupts();
  if (isatty(STDIN_FILENO) != 0 && console.is_terminal()) {
    if (settings.steps && isatty(STDERR_FILENO) != 0) {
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
