#include "apps/cli/flags.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "base/text/number.hpp"
#include "base/text/option_values.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {

CLI::Option* add_choice(CLI::App& command, const std::string& flag,
                        const std::vector<std::string>& names, const std::string& help,
                        const std::function<void(std::size_t)>& take) {
  const auto check = [names](const std::string& text) {
    std::size_t index = 0;
    return detail::read_choice(text, names, index);
  };
  const auto store = [names, take](const std::string& text) {
    take(static_cast<std::size_t>(std::ranges::find(names, text) - names.begin()));
  };
  return command.add_option_function<std::string>(flag, store, help)
      ->check(CLI::Validator(check, ""))
      ->option_text(fmt::format("{}", fmt::join(names, "|")));
}

CLI::Option* add_number(CLI::App& command, const std::string& flag, std::size_t& target,
                        std::size_t least, std::size_t most, const std::string& help) {
  // CLI11 would read "010" as octal, so the text is rewritten without its zeros.
  const auto check = [least, most](std::string& text) -> std::string {
    std::size_t number = 0;
    std::string fault = detail::read_number(text, least, most, number);
    text = std::to_string(number);
    return fault;
  };
  return command.add_option(flag, target, help)
      ->transform(CLI::Validator(check, ""))
      ->option_text("N");
}

CLI::Option* add_seconds(CLI::App& command, const std::string& flag, double& target,
                         const std::string& help, bool may_be_zero) {
  const auto check = [may_be_zero](const std::string& text) {
    const double seconds = detail::number_of<double>(text).value_or(-1);
    return (seconds > 0 || (may_be_zero && seconds == 0)) && seconds <= 1e9
               ? ""
               : detail::quote(text) + " is not a number of seconds" +
                     (may_be_zero ? "" : " above 0");
  };
  return command.add_option(flag, target, help)
      ->check(CLI::Validator(check, ""))
      ->option_text("SECONDS");
}

CLI::Option* add_list(CLI::App& command, const std::string& flag, std::vector<std::string>& target,
                      const std::string& value_name, const std::string& help) {
  return command.add_option(flag, target, help)
      ->allow_extra_args(false)
      ->take_all()
      ->option_text(value_name);
}

CLI::Option* add_file(CLI::App& command, const std::string& flag, std::string& target,
                      const std::string& help) {
  const auto check = [](const std::string& text) {
    return text.empty() ? "the name is empty" : "";
  };
  return command.add_option(flag, target, help)
      ->check(CLI::Validator(check, ""))
      ->option_text("FILE");
}

}  // namespace troupe::cli
