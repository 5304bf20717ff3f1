// Trees, forests, results and grammars as text, JSON, DOT and SVG. docs/commands.md shows each
// format.

#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/agent.hpp"
#include "troupe/grammar.hpp"
#include "troupe/options.hpp"
#include "troupe/result.hpp"

namespace troupe {

/// Takes output piece by piece, where that may be larger than memory. It may throw to end it.
using Sink = std::function<void(std::string_view)>;

/// Lines of box characters: from the top down, or as an outline if that would need more than
/// `columns`.
std::string to_pretty(const Tree& tree, std::size_t columns = 200);
/// Throws `LimitError` if the tree is too large to draw.
std::string to_svg(const Tree& tree, std::string_view caption = {});
/// The same without a caption, for a page that styles the nodes and reacts to them. Each node is a
/// `<g>` around a `<rect>` and its labels. It has `data-node`, its index in preorder, and a phrase
/// has `data-rule-line`.
std::string to_annotated_svg(const Tree& tree);

/// Several trees under captions, as one picture. Adding throws `LimitError` if it gets too large.
class SvgPage {
 public:
  SvgPage();
  SvgPage(SvgPage&&) noexcept;
  SvgPage& operator=(SvgPage&&) noexcept;
  ~SvgPage();

  void add_tree(const Tree& tree, std::string_view caption);
  void add_caption(std::string_view caption);
  std::string str() const;

 private:
  struct Data;

  std::unique_ptr<Data> data_;
};

/// The packed forest with a derivation on each line, as in `S[0:2] -> NP[0:1] VP[1:2]`.
std::string to_listing(const Forest& forest);
std::string to_dot(const Forest& forest, std::string_view title = {});
/// A grammar that has just the forest's trees. Throws `LimitError` if it is too large.
std::string to_notation(const Forest& forest);

/// A tree as a JSON object for each node, with its place in the text.
void write_ast(const Tree& tree, const Sink& sink);
/// A JSON array of such objects, without children or tags.
std::string path_as_json(const std::vector<PathNode>& path);

struct JsonOptions {
  Selection trees = {};
  const Recovery* recovery = nullptr;
  /// If set, it is given the error's message, and returns the one to write.
  std::function<std::string(std::string)> reword = {};
  bool ast = false;  ///< whether the trees are as `write_ast` has them, and not strings
};

/// One line, with a piece for each tree. The result's query must have the count, the total weight
/// and those trees, or else the alignment.
void write_json(const Result& result, const Sink& sink, const JsonOptions& options = {});
/// `Result::errors` as the JSON array that `write_json` has for `Query::recover`.
std::string errors_as_json(const Result& result, const JsonOptions& options = {});
/// An array of pairs `[log, model]`, with null for the side that a move lacks.
std::string moves_as_json(const std::vector<Move>& moves);
/// `Result::next` as a JSON array, without making a string of each word first.
std::string next_as_json(const Result& result);

/// In Troupe's own notation, whatever it was read from.
std::string to_notation(const Grammar& grammar);
/// What that leaves out, such as JSGF's tags.
std::vector<std::string> notation_warnings(const Grammar& grammar);

enum class TableFormat { text, json, dot };

/// An LR engine's automaton and table. Without a name, it is the first such engine for the grammar.
/// Throws `Error` for an engine that has none, and `LimitError` if it is too large.
void write_table(const Grammar& grammar, const Sink& sink, TableFormat format = TableFormat::text,
                 std::string_view engine = {});

/// The network with an agent for each symbol occurrence, by number. Agent 0 is the manager.
std::vector<AgentInfo> network_agents(const Grammar& grammar, const Semantics& semantics = {});

struct NetworkGraph {
  std::string dot;
  std::size_t agents = 0;  ///< without the manager
};

/// Both throw `Error` unless the network takes the grammar.
NetworkGraph draw_network(const Grammar& grammar, Placement placement = Placement::occurrence,
                          const Semantics& semantics = {});

}  // namespace troupe
