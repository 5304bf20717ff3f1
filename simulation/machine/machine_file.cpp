#include "simulation/machine/machine_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "agents/network/wiring.hpp"
#include "base/limits/limits.hpp"
#include "base/text/toml_file.hpp"
#include "base/text/unicode.hpp"
#include "simulation/machine/machine.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::simulation {
namespace {

/// Each member reads one key, and leaves its target alone if the file does not have it.
class Keys {
 public:
  explicit Keys(const std::string& path) : entries_(read_config(path)) {}

  void number(const std::string& key, std::size_t least, std::size_t most, std::uint64_t& target) {
    if (const ConfigEntry* const entry = find(key)) {
      check(*entry, read_number(entry->values.front(), least, most, target));
    }
  }

  template <class Enum>
  void choice(const std::string& key, const std::vector<std::string>& names, Enum& target) {
    if (const ConfigEntry* const entry = find(key)) {
      std::size_t index = 0;
      check(*entry, read_choice(entry->values.front(), names, index));
      target = static_cast<Enum>(index);
    }
  }

  void forbid(const std::string& key, const std::string& why) {
    if (const ConfigEntry* const entry = find(key)) check(*entry, why);
  }

  void refuse_others() const {
    for (const ConfigEntry& entry : entries_) {
      if (std::ranges::count(known_, name_of(entry)) > 0) continue;
      throw Error(fmt::format("{}: a machine has no key {}{}", entry.place, quote(entry.written),
                              suggestion(name_of(entry), known_)));
    }
  }

 private:
  static std::string name_of(const ConfigEntry& entry) {
    std::string name = entry.key;
    std::ranges::replace(name, '-', '_');
    return name;
  }

  static void check(const ConfigEntry& entry, const std::string& fault) {
    if (!fault.empty()) throw Error(fmt::format("{}: {}: {}", entry.place, entry.written, fault));
  }

  const ConfigEntry* find(const std::string& key) {
    known_.push_back(key);
    const ConfigEntry* found = nullptr;
    for (const ConfigEntry& entry : entries_) {
      if (name_of(entry) != key) continue;
      check(entry, found != nullptr ? "it is given twice" : "");
      check(entry, entry.values.size() != 1 ? "it takes one value" : "");
      found = &entry;
    }
    return found;
  }

  std::vector<ConfigEntry> entries_;
  std::vector<std::string> known_;
};

}  // namespace

Machine read_machine(const std::string& path) {
  Keys keys(path);
  Machine machine;
  keys.number("processors", 1, limits::processors, machine.processors);
  keys.choice("topology", {"full", "mesh", "torus", "hypercube"}, machine.topology);
  keys.number("width", 1, limits::processors, machine.width);
  keys.choice("mapping", {"round-robin", "block", "rule", "symbol", "random"}, machine.mapping);
  keys.number("seed", 0, SIZE_MAX, machine.seed);

  std::uint64_t usual = 1;
  keys.number("handle_cost", 1, limits::cost, usual);
  for (std::size_t role = 0; role < cost_of_role.size(); ++role) {
    std::uint64_t& cost = machine.handle_costs.*cost_of_role.at(role) = usual;
    keys.number(fmt::format("{}_cost", name_of(static_cast<network::Role>(role))), 1, limits::cost,
                cost);
  }
  keys.number("send_cost", 0, limits::cost, machine.send_cost);
  keys.number("message_cost", 0, limits::cost, machine.message_cost);
  keys.number("hop_cost", 0, limits::cost, machine.hop_cost);
  machine.local_cost = machine.message_cost;
  keys.number("local_cost", 0, limits::cost, machine.local_cost);
  keys.number("word_delay", 0, limits::cost, machine.word_delay);
  keys.choice("eliminate_type1", {"false", "true"}, machine.eliminate_type1);

  keys.refuse_others();
  if (machine.topology != Topology::mesh && machine.topology != Topology::torus) {
    keys.forbid("width", "only a mesh or a torus has one");
  }
  if (machine.mapping != Mapping::random) keys.forbid("seed", "only a random mapping has one");
  return machine;
}

}  // namespace troupe::detail::simulation
