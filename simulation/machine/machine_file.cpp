#include "simulation/machine/machine_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "agents/network/wiring.hpp"
#include "base/limits/limits.hpp"
#include "base/text/json.hpp"
#include "base/text/number.hpp"
#include "base/text/option_values.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "simulation/machine/machine.hpp"

namespace troupe::detail::simulation {
namespace {

using Names = std::vector<std::string>;

Names mapping_names() { return {"round-robin", "block", "rule", "symbol", "random", "position"}; }

/// Gives `keys` each key with its default and its member, in the order in which they are written.
/// `handle_cost` is no member, and a default may be that of an earlier key.
template <class Keys, class AnyMachine>
void visit_keys(Keys& keys, AnyMachine& machine, std::uint64_t handle_cost) {
  keys.number("processors", 1, limits::processors, 0, machine.processors);
  keys.choice("topology", {"full", "mesh", "torus", "hypercube"}, machine.topology);
  keys.number("width", 1, limits::processors, 0, machine.width);
  keys.mapping(machine);
  keys.number("seed", 0, SIZE_MAX, 1, machine.seed);
  keys.real("bandwidth", least_bandwidth, 1e12, 0, machine.bandwidth);
  keys.number("message_bytes", 1, limits::cost, 1, machine.message_bytes);
  keys.number("message_cost", 0, limits::delay, 1, machine.message_cost);
  keys.number("hop_cost", 0, limits::delay, 0, machine.hop_cost);
  keys.number("local_cost", 0, limits::delay, machine.message_cost, machine.local_cost);
  keys.number("send_cost", 0, limits::cost, 0, machine.send_cost);
  keys.number("handle_cost", 1, limits::cost, 1, handle_cost);
  for (std::size_t role = 0; role < cost_of_role.size(); ++role) {
    keys.number(fmt::format("{}_cost", name_of(static_cast<network::Role>(role))), 1, limits::cost,
                handle_cost, machine.handle_costs.*cost_of_role.at(role));
  }
  keys.number("word_delay", 0, limits::delay, 0, machine.word_delay);
  keys.choice("eliminate_type1", {"false", "true"}, machine.eliminate_type1);

  auto& costs = machine.shard_costs;
  keys.number("shards", 1, limits::processors, 0, machine.shards);
  keys.number("shard_words", 1, limits::words, 1, machine.shard_words);
  keys.choice("only_heavy", {"false", "true"}, machine.only_heavy);
  keys.number("best", 0, limits::records, 0, machine.best);
  keys.number("join_cost", 1, limits::cost, handle_cost, costs.join);
  keys.number("import_cost", 0, limits::cost, handle_cost, costs.import);
  keys.number("item_cost", 0, limits::cost, 0, costs.item);
  keys.number("pass_join_cost", 0, limits::cost, handle_cost, costs.pass_join);
  keys.number("pass_lane_cost", 0, limits::cost, 0, costs.pass_lane);
  keys.number("pass_item_cost", 0, limits::cost, 0, costs.pass_item);
  keys.number("split_cost", 0, limits::cost, handle_cost, costs.split);
  keys.number("query_cost", 0, limits::delay, std::min(2 * machine.message_cost, limits::delay),
              costs.query);
  keys.real("slowdown", 0.01, most_slowdown, 1, machine.slowdown);
  keys.real("unit_seconds", 1e-15, 1e3, 0, machine.unit_seconds);
}

class KeyReader {
 public:
  /// Settings win over the file's entries, whose paths start from its `folder`.
  KeyReader(std::span<const ConfigEntry> in_file, std::span<const ConfigEntry> settings,
            std::filesystem::path folder)
      : in_file_(in_file), settings_(settings), folder_(std::move(folder)) {}

  void number(const std::string& key, std::size_t least, std::size_t most, std::uint64_t usual,
              std::uint64_t& target) {
    target = usual;
    if (const ConfigEntry* const entry = find(key))
      check(*entry, read_number(entry->values.front(), least, most, target));
  }

  /// Where 0 is the default, it may be given too.
  void real(const std::string& key, double least, double most, double usual, double& target) {
    target = usual;
    const ConfigEntry* const entry = find(key);
    if (entry == nullptr) return;
    target = number_of<double>(entry->values.front()).value_or(-1);
    if (target == usual || (target >= least && target <= most)) return;
    check(*entry, fmt::format("{} is not {}a number from {} to {}", quote(entry->values.front()),
                              usual == 0 ? "0 or " : "", least, most));
  }

  template <class Enum>
  void choice(const std::string& key, const Names& names, Enum& target) {
    if (const ConfigEntry* const entry = find(key)) {
      std::size_t index = 0;
      check(*entry, read_choice(entry->values.front(), names, index));
      target = static_cast<Enum>(index);
    }
  }

  void mapping(Machine& machine) {
    const ConfigEntry* const entry = find("mapping");
    if (entry == nullptr) return;
    const std::string& value = entry->values.front();
    std::size_t index = 0;
    const std::string fault = read_choice(value, mapping_names(), index);
    machine.mapping = fault.empty() ? static_cast<Mapping>(index) : Mapping::file;
    if (fault.empty()) return;
    machine.mapping_file = is_set("mapping") ? value : (folder_ / value).string();
    std::error_code ignored;
    if (value.empty() || !std::filesystem::exists(machine.mapping_file, ignored))
      check(*entry, fault + "; nor is it a file that places agents");
  }

  /// If a setting has chosen the `deciding` key, it may just be one point of a sweep.
  void forbid(const std::string& key, const std::string& deciding, const std::string& why) {
    const ConfigEntry* const entry = find(key);
    if (entry != nullptr && !is_set(deciding)) check(*entry, why);
  }

  void refuse_others() const {
    for (const auto entries : {in_file_, settings_}) {
      for (const ConfigEntry& entry : entries) {
        const std::string key = machine_key(entry.key);
        if (std::ranges::count(known_, key) > 0) continue;
        throw Error(fmt::format("{}: a machine has no key {}{}", entry.place, quote(entry.written),
                                suggestion(key, known_)));
      }
    }
  }

 private:
  static void check(const ConfigEntry& entry, const std::string& fault) {
    if (!fault.empty()) throw Error(fmt::format("{}: {}: {}", entry.place, entry.written, fault));
  }

  bool is_set(const std::string& key) const {
    return std::ranges::any_of(settings_,
                               [&](const auto& own) { return machine_key(own.key) == key; });
  }

  const ConfigEntry* find(const std::string& key) {
    known_.push_back(key);
    const ConfigEntry* found = nullptr;
    for (const ConfigEntry& entry : in_file_) {
      if (machine_key(entry.key) != key) continue;
      check(entry, found != nullptr ? "it is given twice" : "");
      check(entry, entry.values.size() != 1 ? "it takes one value" : "");
      found = &entry;
    }
    for (const ConfigEntry& entry : settings_) {
      if (machine_key(entry.key) == key) found = &entry;
    }
    return found;
  }

  std::span<const ConfigEntry> in_file_;
  std::span<const ConfigEntry> settings_;
  std::filesystem::path folder_;
  Names known_;
};

struct KeyWriter {
  void number(const std::string& key, std::size_t /*least*/, std::size_t /*most*/,
              std::uint64_t usual, std::uint64_t value) {
    if (value != usual) settings.push_back({key, std::to_string(value)});
  }
  void real(const std::string& key, double /*least*/, double /*most*/, double usual, double value) {
    if (value != usual) settings.push_back({key, fmt::format("{}", value)});
  }
  template <class Enum>
  void choice(const std::string& key, const Names& names, Enum value) {
    if (value != Enum()) settings.push_back({key, names.at(static_cast<std::size_t>(value))});
  }
  void mapping(const Machine& machine) {
    if (machine.mapping == Mapping::file)
      return settings.push_back({"mapping", machine.mapping_file});
    choice("mapping", mapping_names(), machine.mapping);
  }

  std::vector<MachineSetting> settings;
};

}  // namespace

std::string machine_key(std::string written) {
  std::ranges::replace(written, '-', '_');
  return written;
}

MachineFile::MachineFile(std::string path) : path_(std::move(path)) {
  if (!path_.empty()) entries_ = read_config(path_);
}

Machine MachineFile::with(std::span<const MachineSetting> settings) const {
  std::vector<ConfigEntry> set;
  for (const auto& [key, value] : settings)
    set.push_back({key, visible(key), {value}, "a setting"});
  KeyReader keys(entries_, set, std::filesystem::path(path_).parent_path());
  Machine machine{.name = path_};
  visit_keys(keys, machine, 1);
  keys.refuse_others();
  if (machine.topology != Topology::mesh && machine.topology != Topology::torus) {
    keys.forbid("width", "topology", "only a mesh or a torus has one");
    machine.width = 0;
  }
  if (machine.mapping != Mapping::random) {
    keys.forbid("seed", "mapping", "only a random mapping has one");
    machine.seed = 1;
  }
  return machine;
}

std::string_view missing_for_key(std::string_view key, const Machine& machine) {
  const auto is_among = [&](std::string_view keys) {
    return std::ranges::count(split_words(keys), key) > 0;
  };
  if (key == "message_bytes" && machine.bandwidth == 0) return "a bandwidth";
  if (machine.mapping == Mapping::position) {
    return is_among("eliminate_type1 manager_cost type1_cost type2_cost type3_cost semantic_cost")
               ? "another mapping than position"
               : "";
  }
  return is_among(
             "shards shard_words only_heavy best join_cost import_cost item_cost pass_join_cost "
             "pass_lane_cost pass_item_cost split_cost query_cost slowdown")
             ? "mapping = position"
             : "";
}

bool is_bare_value(const MachineSetting& setting) {
  return setting.key != "mapping" && setting.key != "topology";
}

std::string describe_machine(const std::string& name, std::span<const MachineSetting> settings) {
  std::string text;
  for (const auto& [key, value] : settings)
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", key, value);
  if (text.empty()) text = "the paper's machine";
  return name.empty() ? text : std::filesystem::path(name).filename().string() + ": " + text;
}

}  // namespace troupe::detail::simulation

troupe::Machine troupe::load_machine(const std::string& path) { return load_machine(path, {}); }

troupe::Machine troupe::load_machine(const std::string& path,
                                     std::span<const MachineSetting> settings) {
  return detail::simulation::MachineFile(path).with(settings);
}

std::vector<troupe::MachineSetting> troupe::settings_of(const Machine& machine) {
  detail::simulation::KeyWriter writer;
  visit_keys(writer, machine, machine.handle_costs.type3);
  return std::move(writer.settings);
}

std::string troupe::to_toml(const Machine& machine) {
  std::string text;
  for (const MachineSetting& setting : settings_of(machine)) {
    // A JSON string is also one of TOML.
    const bool is_bare = detail::simulation::is_bare_value(setting);
    text +=
        setting.key + " = " + (is_bare ? setting.value : detail::json_text(setting.value)) + '\n';
  }
  return text;
}
