#include "apps/cli/help.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <string_view>

#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

constexpr std::size_t name_columns = 28;
constexpr std::size_t line_columns = 100;

struct Topic {
  std::string_view heading;
  std::string_view flags;
};

/// In the order in which they are shown. A flag that is not here comes last, under "Options".
constexpr std::array topics{
    Topic{"Input", "--text --pattern --lattice --script --whole --keep-blank --encoding"},
    Topic{"Output",
          "--format --max-trees --best --summary --explain --list-agents --plot --trace --output "
          "--steps --stats"},
    Topic{"Serving", "--listen --token-file --allow-host --client-grammars --cache"},
    Topic{"Simulated machine",
          "--machine --set --sweep --processors --word-delay --trees --eliminate-type1 --overlap "
          "--scheduler --window"},
    Topic{"Grammar", "--start --no-precedence --filter"},
    Topic{"Words", "--tokens --ignore-case --unknown --tagged"},
    Topic{"Errors", "--recover --repair --max-edits"},
    Topic{"Engine", "--engine --placement --prune --threads"},
    Topic{"Limits",
          "--timeout --max-memory --max-messages --max-body --max-words --max-tags "
          "--max-connections --max-queue --idle-timeout"},
    Topic{"Event logs",
          "--case-column --activity-column --time-column --date-column --date-order --decimal-mark "
          "--classifier --lifecycle"},
    Topic{"Cluster", "--nodes --split --partition --node-wait"},
    Topic{"Security", "--cert --key --ca --insecure"}};

class TopicFormatter final : public CLI::Formatter {
 public:
  /// CLI11 calls it once for a command's positionals, and once for all its flags.
  std::string make_group(std::string group, bool is_positional,
                         std::vector<const CLI::Option*> rest) const override {
    std::string text;
    for (const auto& [heading, flags] : topics) {
      std::vector<const CLI::Option*> own;
      for (const std::string_view flag : detail::split_words(flags)) {
        const auto found = std::ranges::find(
            rest, flag, [](const CLI::Option* option) { return option->get_name(); });
        if (found == rest.end()) continue;
        own.push_back(*found);
        rest.erase(found);
      }
      if (!own.empty()) text += Formatter::make_group(std::string(heading), false, own);
    }
    return text + Formatter::make_group(std::move(group), is_positional, std::move(rest));
  }

  /// CLI11 indents the lines, but does not break them.
  std::string make_option_desc(const CLI::Option* option) const override {
    constexpr std::size_t width = line_columns - name_columns;
    std::string text = option->get_description();
    for (std::size_t line = 0; text.size() - line > width;) {
      const std::size_t space = text.rfind(' ', line + width);
      if (space == std::string::npos || space < line) break;
      text[space] = '\n';
      line = space + 1;
    }
    return text;
  }
};

}  // namespace

std::shared_ptr<CLI::FormatterBase> help_formatter() {
  auto formatter = std::make_shared<TopicFormatter>();
  formatter->column_width(name_columns);
  return formatter;
}

}  // namespace troupe::cli
