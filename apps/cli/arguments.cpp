#include "apps/cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "apps/cli/usage.hpp"
#include "base/text/spelling.hpp"
#include "base/text/toml_file.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

using detail::quote;

class Arguments {
 public:
  explicit Arguments(Settings& settings) : settings_(settings) {}

  Command read(int argc, const char* const* argv, Console& console) {
    try {
      // CLI11 takes the arguments last first, and would give `--text=` the next one as its value.
      std::vector<std::string> arguments;
      for (int i = argc - 1; i > 0; --i) {
        const bool empty_text = std::string_view(argv[i]) == "--text=";
        if (empty_text) arguments.emplace_back();
        arguments.emplace_back(empty_text ? "--text" : argv[i]);
      }
      app_.parse(arguments);
    } catch (const CLI::CallForVersion& version) {
      console.print(std::string(version.what()) + '\n');
      return nullptr;
    } catch (const CLI::CallForHelp&) {
      console.print(app_.help());
      return nullptr;
    } catch (const CLI::ParseError& error) {
      refuse_extras();
      refuse(detail::visible(error.what()));
    }
    refuse_extras();
    if (app_.get_subcommands().empty()) throw Error(app_.help());
    const CommandEntry& entry = entries_.at(&chosen());
    if (settings_.format.empty() && !entry.formats.empty()) settings_.format = entry.formats[0];
    if (!settings_.config.empty()) apply_config();
    settings_.options.max_memory = settings_.mebibytes << 20U;
    return entry.run;
  }

 private:
  CLI::App& chosen() {
    return app_.get_subcommands().empty() ? app_ : *app_.get_subcommands().front();
  }

  static std::vector<std::string> flags_of(const CLI::App& command) {
    std::vector<std::string> flags;
    for (const CLI::Option* option : command.get_options()) {
      if (option->nonpositional()) flags.push_back(option->get_name());
    }
    return flags;
  }

  void refuse_extras() {
    const std::vector<std::string> extras = app_.remaining(true);
    const auto extra = std::ranges::find_if(extras, [](const auto& text) { return text != "--"; });
    if (extra == extras.end()) return;
    if (extra->starts_with('-')) {
      const std::string flag = extra->substr(0, extra->find('='));
      if (std::ranges::count(flags_of(chosen()), flag) > 0)
        refuse(flag + " goes after the command");
      refuse("unknown option " + quote(flag) + detail::suggestion(flag, flags_of(chosen())));
    }
    if (&chosen() != &app_) refuse("unexpected argument " + quote(*extra));
    std::vector<std::string> names;
    for (const auto& entry : entries_) names.push_back(entry.first->get_name());
    std::ranges::sort(names);
    refuse("unknown command " + quote(*extra) + detail::suggestion(*extra, names));
  }

  [[noreturn]] void refuse(const std::string& cause) {
    const std::string name = &chosen() == &app_ ? "troupe" : "troupe " + chosen().get_name();
    throw Error(fmt::format("{0}: {1}\nRun `{0} --help` for the usage.", name, cause));
  }

  /// A key or a format that only another command takes is passed over, so that one file serves them
  /// all.
  void apply_config() {
    std::vector<std::string> known;
    for (const auto& entry : entries_) {
      for (const std::string& flag : flags_of(*entry.first)) {
        if (flag != "--help" && flag != "--config") known.push_back(flag.substr(2));
      }
    }
    for (detail::ConfigEntry& entry : detail::read_config(settings_.config)) {
      if (std::ranges::find(known, entry.key) == known.end()) {
        throw Error(entry.place + ": no option is called " + quote(entry.key) +
                    detail::suggestion(entry.key, known));
      }
      CLI::Option* const option = chosen().get_option_no_throw("--" + entry.key);
      if (option == nullptr || option->count() > 0 || entry.values.empty() ||
          is_foreign_format(entry))
        continue;
      for (std::string& value : entry.values) {
        if (option->get_option_text() == "FILE" && value != "-")
          value = std::filesystem::path(settings_.config).parent_path() / value;
      }
      try {
        option->add_result(entry.values)->run_callback();
      } catch (const CLI::ParseError& error) {
        throw Error(entry.place + ": " + detail::visible(error.what()));
      }
    }
  }

  bool is_foreign_format(const detail::ConfigEntry& entry) {
    const auto has_it = [&](const auto& command) {
      return std::ranges::count(command.second.formats, entry.values.back()) > 0;
    };
    return entry.key == "format" && !has_it(*entries_.find(&chosen())) &&
           std::ranges::any_of(entries_, has_it);
  }

  Settings& settings_;
  CLI::App app_{"Troupe finds every parse of a sentence, on a network of actors.", "troupe"};
  CommandEntries entries_ = declare_usage(app_, settings_);
};

}  // namespace

Command read_arguments(int argc, const char* const* argv, Settings& settings, Console& console) {
  return Arguments(settings).read(argc, argv, console);
}

}  // namespace troupe::cli
