// The program around a treebank yardstick: `PROGRAM GRAMMAR < sentences`.

#pragma once

#include <chrono>
#include <exception>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <span>

#include "binary_grammar.hpp"

namespace yardstick {

/// Prints what `parse(grammar, words)` gives for each sentence, a line each, and then
/// {"parse_ms": all sentences} on standard error.
template <class Parse>
int run(std::span<char*> arguments, Parse parse) noexcept {
  try {
    std::ifstream file(arguments.size() == 2 ? arguments[1] : "");
    if (!file) {
      std::cerr << "usage: " << arguments[0] << " GRAMMAR < SENTENCES\n";
      return 2;
    }
    const BinaryGrammar grammar(file);
    std::cout << std::fixed << std::setprecision(10);
    const auto began = std::chrono::steady_clock::now();
    for (std::string line; std::getline(std::cin, line);) {
      if (const std::vector<std::string> words = split(line); !words.empty()) parse(grammar, words);
    }
    const std::chrono::duration<double, std::milli> took = std::chrono::steady_clock::now() - began;
    std::cerr << "{\"parse_ms\": " << took.count() << "}\n";
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "the grammar is not in the yardsticks' notation: " << error.what() << '\n';
    return 2;
  }
}

}  // namespace yardstick
