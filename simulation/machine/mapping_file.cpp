#include "simulation/machine/mapping_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "agents/network/agent_names.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/number.hpp"
#include "base/text/option_values.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::simulation {
namespace {

constexpr auto unplaced = none<std::uint32_t>;

/// Between white space, commas or semicolons, and without the quotes that a spreadsheet adds.
std::vector<std::string> mapping_fields(std::string_view line) {
  std::string text(line.substr(0, line.find('#')));
  std::ranges::replace_if(
      text, [](char byte) { return byte == ',' || byte == ';' || byte == '"'; }, ' ');
  const auto words = split_words(text);
  return {words.begin(), words.end()};
}

/// Numeric libraries write 3 as 3.0 or 3.000e+00.
std::string plain_number(const std::string& field) {
  const double number = number_of<double>(field).value_or(-1);
  const bool is_whole = number >= 0 && number < 1e15 && number == std::floor(number);
  return is_whole ? fmt::format("{:.0f}", number) : field;
}

class MappingReader {
 public:
  MappingReader(const Machine& machine, const network::SentenceContext& context)
      : machine_(machine),
        context_(context),
        wiring_(*context.wiring),
        lines_(LineReader::open(machine.mapping_file)),
        by_agent_(wiring_.size(), unplaced),
        by_symbol_(wiring_.language().grammar.nonterminal_count(), unplaced) {}

  std::vector<std::uint32_t> read() && {
    while (const auto line = lines_.next()) {
      const auto fields = mapping_fields(*line);
      if (fields.empty() || (columns_ == 0 && read_header(*line, fields))) continue;
      read_line(fields);
    }
    for (const network::AgentId id : agents_that_remain(machine_, context_)) {
      std::uint32_t& own = by_agent_[raw(id)];
      if (own == unplaced && id != network::manager) own = by_symbol_[raw(wiring_[id].parent)];
      if (own == unplaced) own = others_;
      if (own != unplaced) continue;
      throw Error(fmt::format(
          "{}: agent {}, {}, has no processor; a line such as \"* 0\" places all that are left",
          lines_.name(), raw(id), visible(describe_agent(wiring_, id).label)));
    }
    return std::move(by_agent_);
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw Error(fmt::format("{}: {}", lines_.place(), cause));
  }

  /// Returns whether the line is a header. One that names both columns allows others beside them.
  bool read_header(std::string_view line, const std::vector<std::string>& fields) {
    // A data frame's index has a column without a name.
    const std::size_t unnamed = line.starts_with(',') || line.starts_with(';') ? 1 : 0;
    const auto column = [&](std::string_view name) -> std::optional<std::size_t> {
      for (std::size_t i = 0; i < fields.size(); ++i) {
        if (folded(fields[i]) == name) return unnamed + i;
      }
      return std::nullopt;
    };
    const auto agent = column("agent");
    const auto processor = column("processor");
    if (!agent || !processor) return folded(fields.back()) == "processor";
    columns_ = unnamed + fields.size();
    agent_column_ = *agent;
    processor_column_ = *processor;
    return true;
  }

  void read_line(const std::vector<std::string>& fields) {
    if (columns_ == 0) {
      columns_ = std::min<std::size_t>(fields.size(), 2);
      processor_column_ = columns_ - 1;
    }
    if (fields.size() != columns_ && columns_ > 2)
      refuse(fmt::format("expected {} fields without spaces, as in the header", columns_));
    if (fields.size() != columns_)
      refuse(
          "expected an agent and its processor, as in \"12 3\", or on every line only a processor");
    std::size_t processor = 0;
    const std::size_t most = machine_.processors == 0 ? limits::processors : machine_.processors;
    if (const std::string fault =
            read_number(plain_number(fields[processor_column_]), 0, most - 1, processor);
        !fault.empty())
      refuse("the processor: " + fault);
    const std::string name = columns_ == 1 ? std::to_string(placed_) : fields[agent_column_];
    ++placed_;
    for (std::uint32_t* const place : places_named(name)) {
      if (*place != unplaced) refuse(quote(name) + " already has a processor");
      *place = static_cast<std::uint32_t>(processor);
    }
  }

  std::vector<std::uint32_t*> places_named(const std::string& name) {
    if (const auto number = number_of<std::size_t>(plain_number(name))) {
      if (*number < by_agent_.size()) return {&by_agent_[*number]};
      refuse(fmt::format("there is no agent {}; the last is {}", name, by_agent_.size() - 1));
    }
    const Grammar& grammar = wiring_.language().grammar;
    std::vector<std::uint32_t*> places;
    if (grammar.find_nonterminal(name)) {
      for (const Symbol symbol : grammar.nonterminals_named(name))
        places.push_back(&by_symbol_[raw(symbol)]);
      return places;
    }
    if (name == "manager") return {by_agent_.data()};
    if (name == "*") return {&others_};
    refuse(quote(name) + " is no agent's number, no nonterminal, and neither manager nor *");
  }

  const Machine& machine_;
  const network::SentenceContext& context_;
  const network::Wiring& wiring_;
  LineReader lines_;
  std::vector<std::uint32_t> by_agent_;
  std::vector<std::uint32_t> by_symbol_;
  std::uint32_t others_ = unplaced;
  std::size_t columns_ = 0;
  std::size_t agent_column_ = 0;
  std::size_t processor_column_ = 0;
  std::size_t placed_ = 0;
};

}  // namespace

std::vector<std::uint32_t> read_mapping(const Machine& machine,
                                        const network::SentenceContext& context) {
  return MappingReader(machine, context).read();
}

std::string mapping_text(const MachineLayout& layout, const network::Wiring& wiring) {
  std::string text = "agent processor\n";
  for (const network::AgentId id : wiring.ids()) {
    if (layout[id].cost == 0) continue;
    text += fmt::format("{} {}  # {}\n", raw(id), layout[id].processor,
                        visible(describe_agent(wiring, id).label));
  }
  return text;
}

}  // namespace troupe::detail::simulation
