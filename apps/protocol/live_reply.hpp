// A reply of `troupe live` or of the WebSocket: its trees in the form that was asked for, and its
// JSON.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apps/protocol/request_reader.hpp"

namespace troupe::protocol {

/// In one sorted list.
std::vector<std::string> words_and_expressions(const Completion& completion);

/// What a request for trees or pieces asks for.
struct TreeRequest {
  Selection selection = {};
  std::optional<std::string> index = {};  ///< of the only tree that is wanted
  bool ast = false;
  bool draw = false;
  bool weights = false;
};

struct LiveReply {  // NOLINT(bugprone-exception-escape): a null JSON value throws nothing
  /// These two take them from the result. They throw `LimitError` past `most_bytes`.
  void add_trees(const TreeRequest& request, std::size_t most_bytes);
  void add_pieces(const TreeRequest& request, std::size_t most_bytes);
  /// For a completion, if some of the next words are regular expressions that have a name.
  std::vector<std::string> next_labels() const;
  /// An object on one line, without a line feed.
  std::string json() const;

  Json tag;                      ///< null if the request had none that could be read
  std::string error;             ///< if not empty, the lists below mean nothing
  bool lacks_nodes = false;      ///< whether that error is a `ClusterError`
  std::optional<Result> result;  ///< of a session that has not failed
  bool is_of_text = false;       ///< whether the tag holds a text, so that it has the errors
  std::optional<std::vector<std::string>> trees;
  std::optional<std::vector<std::string>> pieces;
  std::optional<std::vector<Tree>> ast;  ///< either of those, if each is the JSON of a node
  std::optional<std::vector<std::string>> drawings;
  std::vector<std::string> roots;  ///< the trees' categories, in a feature grammar
  std::optional<std::vector<double>> log_weights;
  std::optional<WeightSum> total_weight;

 private:
  /// Appends it to `list`, and its size to `bytes`.
  void add(const Tree& tree, std::vector<std::string>& list, std::size_t& bytes,
           std::size_t most_bytes);
};

}  // namespace troupe::protocol
