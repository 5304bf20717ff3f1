// The `troupe` program.

#include <csignal>
#include <exception>
#include <string>

#include "apps/cli/arguments.hpp"
#include "apps/cli/never_destroyed.hpp"

namespace {

using troupe::cli::Console;
using troupe::cli::Exit;
using troupe::cli::StoppedBySignal;

Exit run(int argc, const char* const* argv, Console& console) {
  try {
    troupe::cli::Settings settings;
    const auto command = troupe::cli::read_arguments(argc, argv, settings, console);
    const Exit status = command == nullptr ? Exit::success : command(settings, console);
    console.flush();
    return status;
  } catch (const StoppedBySignal&) {
    throw;
  } catch (...) {
    troupe::cli::check_interrupt();  // if that is what has cancelled the work
    std::string message;
    const Exit status = troupe::cli::describe(std::current_exception(), message);
    console.report(message);
    console.flush();
    return status;
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return static_cast<int>(run(argc, argv, *troupe::cli::never_destroyed<Console>()));
  } catch (const StoppedBySignal& stopped) {
    // Dying of the signal tells a calling shell to stop its script too.
    static_cast<void>(std::signal(stopped.signal, SIG_DFL));
    static_cast<void>(std::raise(stopped.signal));
    return 128 + stopped.signal;
  } catch (...) {
    return static_cast<int>(Exit::bad_input);  // not even the message could be written
  }
}
