// Tree-sitter as a peer: parses a file with an array in JSON, and prints the array's length.
// With an offset and a text, it prints instead the microseconds to parse again after inserting that
// there or deleting it. bench/text.py builds it with the grammar's generated parser.

#include <tree_sitter/api.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

extern "C" const TSLanguage* tree_sitter_json();

namespace {

TSTree* parse(TSParser* parser, const TSTree* old, const std::string& text) {
  return ts_parser_parse_string(parser, old, text.data(), static_cast<uint32_t>(text.size()));
}

/// The median of the mean time of the two edits. The text has one line.
double time_edits(TSParser* parser, TSTree* tree, std::string text, uint32_t at,
                  const std::string& inserted) {
  using Clock = std::chrono::steady_clock;
  const auto replace = [&](std::size_t removed, const std::string& added) {
    text.replace(at, removed, added);
    const auto old_end = static_cast<uint32_t>(at + removed);
    const auto new_end = static_cast<uint32_t>(at + added.size());
    const TSInputEdit edit{at, old_end, new_end, {0, at}, {0, old_end}, {0, new_end}};
    ts_tree_edit(tree, &edit);
    TSTree* const fresh = parse(parser, tree, text);
    ts_tree_delete(tree);
    tree = fresh;
  };
  std::vector<double> times(21);
  for (double& time : times) {
    const Clock::time_point began = Clock::now();
    replace(0, inserted);
    replace(inserted.size(), "");
    time = std::chrono::duration<double, std::micro>(Clock::now() - began).count() / 2;
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2 && argc != 4) return 2;
  std::string text(std::filesystem::file_size(argv[1]), ' ');
  std::ifstream(argv[1]).read(text.data(), static_cast<std::streamsize>(text.size()));
  TSParser* const parser = ts_parser_new();
  if (!ts_parser_set_language(parser, tree_sitter_json())) return 2;
  // The tree is not freed, so that only parsing is timed.
  TSTree* const tree = parse(parser, nullptr, text);
  const TSNode root = ts_tree_root_node(tree);
  if (ts_node_has_error(root)) return 2;
  if (argc == 2) {
    std::cout << ts_node_named_child_count(ts_node_named_child(root, 0)) << '\n';
  } else {
    const auto at = static_cast<uint32_t>(std::stoul(argv[2]));
    std::cout << time_edits(parser, tree, text, at, argv[3]) << '\n';
  }
}
