#include "simulation/machine/mapping_file.hpp"

#include <fmt/format.h>

#include "agents/network/agent_names.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/number.hpp"
#include "base/text/toml_file.hpp"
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
      if (const auto fields = mapping_fields(*line); !fields.empty()) read_line(fields);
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

  void read_line(const std::vector<std::string>& fields) {
    const bool is_first = columns_ == 0;
    if (is_first && folded(fields.back()) == "processor") return;
    if (is_first) columns_ = fields.size();
    if (fields.size() != columns_ || columns_ > 2)
      refuse(
          "expected an agent and its processor, as in \"12 3\", or on every line only a processor");
    std::size_t processor = 0;
    const std::size_t most = machine_.processors == 0 ? limits::processors : machine_.processors;
    if (const std::string fault = read_number(fields.back(), 0, most - 1, processor);
        !fault.empty())
      refuse("the processor: " + fault);
    const std::string name = columns_ == 1 ? std::to_string(placed_) : fields.front();
    ++placed_;
    for (std::uint32_t* const place : places_named(name)) {
      if (*place != unplaced) refuse(quote(name) + " already has a processor");
      *place = static_cast<std::uint32_t>(processor);
    }
  }

  std::vector<std::uint32_t*> places_named(const std::string& name) {
    if (const auto number = number_of<std::size_t>(name)) {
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
