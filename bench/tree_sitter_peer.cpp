// Tree-sitter as a peer: parses a file with an array in JSON, and prints the array's length.
// bench/text.py builds it with the grammar's generated parser.

#include <tree_sitter/api.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>

extern "C" const TSLanguage* tree_sitter_json();

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::string text(std::filesystem::file_size(argv[1]), ' ');
  std::ifstream(argv[1]).read(text.data(), static_cast<std::streamsize>(text.size()));
  TSParser* const parser = ts_parser_new();
  if (!ts_parser_set_language(parser, tree_sitter_json())) return 2;
  // The tree is not freed, so that only parsing is timed.
  const TSNode root = ts_tree_root_node(
      ts_parser_parse_string(parser, nullptr, text.data(), static_cast<uint32_t>(text.size())));
  if (ts_node_has_error(root)) return 2;
  std::cout << ts_node_named_child_count(ts_node_named_child(root, 0)) << '\n';
}
