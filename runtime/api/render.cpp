// The public renderings of trees, forests, grammars, tables and networks.

#include <fmt/format.h>

#include "agents/engine/table_writer.hpp"
#include "agents/network/agent_names.hpp"
#include "agents/network/drawing.hpp"
#include "forest/render/forest_grammar.hpp"
#include "forest/render/listing.hpp"
#include "forest/render/pretty.hpp"
#include "forest/render/tree_svg.hpp"
#include "grammar/formats/writer.hpp"
#include "runtime/api/handles.hpp"
#include "runtime/api/tree_data.hpp"

namespace troupe {
namespace {

using detail::Access;
using detail::network::Wiring;

std::string render_forest(const Forest& forest, const auto& write) {
  std::string text;
  Access::data(forest).with_forest([&](const detail::Labels& labels, const detail::Forest& packed) {
    text = write(labels, packed);
  });
  return text;
}

auto with_wiring(const Grammar& grammar, Wiring::Shape shape, const Semantics& semantics,
                 const auto& use) {
  grammar.choose_engine("network");
  const detail::Language& language = *Access::data(grammar)->language;
  const auto oracle = make_oracle(language, semantics);
  return use(Wiring(language, shape, oracle.get()));
}

}  // namespace

std::string to_pretty(const Tree& tree, std::size_t columns) {
  if (tree.is_word()) return tree.str() + '\n';
  const detail::ScopedBudget budget(Access::limits(tree));
  const auto [labels, nodes] = Access::nodes(tree);
  return pretty(labels, *nodes, columns);
}

std::string to_svg(const Tree& tree, std::string_view caption) {
  SvgPage page;
  page.add_tree(tree, caption);
  return page.str();
}

std::string to_annotated_svg(const Tree& tree) {
  auto [labels, nodes] = Access::nodes(tree);
  // A piece that is only a word has no symbol of the grammar by which to spell it.
  std::vector<std::string_view> words(tree.is_word() ? tree.from() + 1 : 0, tree.label());
  if (tree.is_word()) labels.words = words;
  detail::TreeSvg picture;
  picture.add_tree(labels, *nodes, [place = Access::data(tree)](std::size_t index) {
    const std::size_t line = place.first.rule_line(place.second + index);
    return fmt::format(R"( data-node="{}")", index) +
           (line == 0 ? "" : fmt::format(R"( data-rule-line="{}")", line));
  });
  return picture.svg();
}

struct SvgPage::Data : detail::TreeSvg {};

SvgPage::SvgPage() : data_(std::make_unique<Data>()) {}
SvgPage::SvgPage(SvgPage&&) noexcept = default;
SvgPage& SvgPage::operator=(SvgPage&&) noexcept = default;
SvgPage::~SvgPage() = default;

void SvgPage::add_tree(const Tree& tree, std::string_view caption) {
  if (tree.is_word()) {
    add_caption(caption);
    return add_caption(tree.label());
  }
  const auto [labels, nodes] = Access::nodes(tree);
  if (const auto& memory = Access::limits(tree).memory) data_->fit_in(memory->limit());
  data_->add_tree(caption, labels, *nodes);
}

void SvgPage::add_caption(std::string_view caption) { data_->add_caption(caption); }
std::string SvgPage::str() const { return data_->svg(); }

std::string to_listing(const Forest& forest) {
  return render_forest(forest, [](const auto& labels, const auto& packed) {
    return detail::ForestListing(labels, packed).text();
  });
}

std::string to_dot(const Forest& forest, std::string_view title) {
  return render_forest(forest, [&](const auto& labels, const auto& packed) {
    return detail::ForestListing(labels, packed).dot(title);
  });
}

std::string to_notation(const Forest& forest) {
  return render_forest(forest, detail::forest_grammar);
}

std::string to_notation(const Grammar& grammar) {
  return notation_of(Access::data(grammar)->language->grammar.written());
}

std::vector<std::string> notation_warnings(const Grammar& grammar) {
  const detail::Grammar& written = Access::data(grammar)->language->grammar.written();
  std::vector<std::string> warnings = unwritten_parts(written);
  for (std::string& part : warnings)
    part =
        std::string(written.source()).append(": warning: Troupe's notation has no ").append(part);
  return warnings;
}

void write_table(const Grammar& grammar, const Sink& sink, TableFormat format,
                 std::string_view engine) {
  const detail::Language& language = *Access::data(grammar)->language;
  const detail::EngineEntry* entry = &choose_engine(engine, language.grammar);
  if (!entry->has_table && !engine.empty()) {
    throw Error("the " + std::string(engine) +
                " engine is no LR parser, and has no table; use the option engine = glr");
  }
  if (!entry->has_table) entry = &incremental_engine(language.grammar);
  if (!entry->has_table) entry = &choose_engine("glr", language.grammar);
  const auto compiled = entry->compile({language});
  const detail::lr::ParseTable table = compiled->as<detail::TableSource>()->table();
  if (format == TableFormat::json) return detail::write_json(table, entry->name, sink);
  (format == TableFormat::dot ? detail::write_dot : detail::write_text)(table, sink);
}

std::vector<AgentInfo> network_agents(const Grammar& grammar, const Semantics& semantics) {
  return with_wiring(grammar, Wiring::Shape::occurrences, semantics, [](const Wiring& wiring) {
    std::vector<AgentInfo> agents;
    for (const detail::network::AgentId id : wiring.ids())
      agents.push_back(describe_agent(wiring, id));
    return agents;
  });
}

NetworkGraph draw_network(const Grammar& grammar, Placement placement, const Semantics& semantics) {
  const auto shape =
      placement == Placement::packed ? Wiring::Shape::fused : Wiring::Shape::occurrences;
  return with_wiring(grammar, shape, semantics, [](const Wiring& wiring) {
    return NetworkGraph{detail::network::dot(wiring), wiring.size() - 1};
  });
}

}  // namespace troupe
