#include "base/text/toml_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

std::string spell(const toml::node& node, const ConfigEntry& entry) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* number = node.as_integer()) return std::to_string(number->get());
  if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  throw Error(entry.place + ": " + quote(entry.written) +
              " must be a string, a number, true or false");
}

toml::table parse_toml(LineReader& lines) {
  lines.limit_file(limits::settings_bytes);
  const std::string text = lines.rest();
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw Error(fmt::format("{}:{}:{}: {}", lines.name(), error.source().begin.line,
                            error.source().begin.column, visible(error.description())));
  }
}

}  // namespace

std::vector<ConfigEntry> read_config(const std::string& path) {
  auto lines = LineReader::open(path);
  const toml::table table = parse_toml(lines);
  std::map<toml::source_index, ConfigEntry> by_line;
  for (const auto& [key, node] : table) {
    const toml::source_index line = key.source().begin.line;
    ConfigEntry entry{std::string(key.str()),
                      std::string(key.str()),
                      {},
                      fmt::format("{}:{}", lines.name(), line)};
    std::ranges::replace(entry.key, '_', '-');
    if (const auto* array = node.as_array()) {
      for (const toml::node& item : *array) entry.values.push_back(spell(item, entry));
    } else {
      entry.values.push_back(spell(node, entry));
    }
    by_line.emplace(line, std::move(entry));
  }
  std::vector<ConfigEntry> entries;
  entries.reserve(by_line.size());
  for (auto& [line, entry] : by_line) entries.push_back(std::move(entry));
  return entries;
}

}  // namespace troupe::detail
