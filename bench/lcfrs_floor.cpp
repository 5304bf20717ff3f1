// A yardstick: exact Viterbi parsing of a binary LCFRS in disco-dop's format, with sets of words as
// bit masks. Each word is its own tag, and a sentence has 31 words at most.
//
// `lcfrs_floor RULES START < sentences` prints each sentence's best natural log probability, and
// then
// {"parse_ms": all sentences} on standard error.

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <limits>
#include <map>
#include <span>
#include <unordered_map>

#include "binary_grammar.hpp"

namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();
constexpr std::size_t most_arguments = 8;

struct WeightedRule {
  std::size_t left;
  std::size_t first;
  std::size_t second;
  double log;
};

struct RulesOfYield {
  std::vector<std::string> arguments;  // of 0 and 1, for the children
  std::vector<WeightedRule> rules;
};

/// The symbols and rules of one fan-out.
struct FanOut {
  std::size_t number_of(const std::string& name) {
    return symbols.try_emplace(name, symbols.size()).first->second;
  }

  std::map<std::string, std::size_t> symbols;
  std::map<std::string, RulesOfYield> binary;
  std::vector<WeightedRule> unary;
};

using Lcfrs = std::vector<FanOut>;

Lcfrs read_rules(std::istream& file) {
  std::vector<std::vector<std::string>> rows;
  std::map<std::string, double> totals;
  for (std::string line; std::getline(file, line);) {
    rows.push_back(yardstick::split(line));
    totals[rows.back().at(0)] += std::stod(rows.back().back());
  }
  Lcfrs grammar(most_arguments + 1);
  for (const auto& row : rows) {
    const std::string& yield = row.at(row.size() - 2);
    std::vector<std::string> arguments(1);
    for (const char sign : yield) sign == ',' ? arguments.emplace_back() : arguments.back() += sign;
    const auto child = [&](char sign, const std::string& name) {
      return grammar.at(static_cast<std::size_t>(std::ranges::count(yield, sign))).number_of(name);
    };
    FanOut& own = grammar.at(arguments.size());
    const WeightedRule rule{own.number_of(row[0]), child('0', row[1]), child('1', row[2]),
                            std::log(std::stod(row.back()) / totals[row[0]])};
    if (row.size() == 4) {
      own.unary.push_back(rule);
    } else {
      own.binary.try_emplace(yield, RulesOfYield{arguments, {}})
          .first->second.rules.push_back(rule);
    }
  }
  return grammar;
}

// NOLINTBEGIN(misc-no-recursion): as deep as the sentence is long, times the length of a yield
class Chart {
 public:
  Chart(const Lcfrs& grammar, std::vector<std::string> words)
      : grammar_(grammar), words_(std::move(words)) {}

  /// The best weight of each symbol over those words; empty if none has one.
  const std::vector<double>& cell(unsigned mask) {
    const auto [entry, fresh] = cells_.try_emplace(mask);
    std::vector<double>& best = entry->second;
    if (!fresh) return best;
    Cutting cutting{nullptr, {}, mask, best};
    std::size_t fan_out = 0;
    for (unsigned rest = mask; rest != 0; ++fan_out) {
      const int from = std::countr_zero(rest);
      const int to = from + std::countr_one(rest >> from);
      cutting.spans.at(fan_out) = {from, to};
      rest &= ~((1U << to) - 1);
    }
    const FanOut& own = grammar_[fan_out];
    best.assign(own.symbols.size(), impossible);
    if (std::has_single_bit(mask))
      best[own.symbols.at(words_[static_cast<std::size_t>(cutting.spans[0].first)])] = 0;
    for (const auto& [yield, rules] : own.binary) {
      cutting.yield = &rules;
      cut(cutting, 0, 0, cutting.spans[0].first, 0);
    }
    for (bool again = true; std::exchange(again, false);) {
      for (const WeightedRule& rule : own.unary) {
        again = again || best[rule.first] + rule.log > best[rule.left];
        best[rule.left] = std::max(best[rule.left], best[rule.first] + rule.log);
      }
    }
    if (std::ranges::all_of(best, [](double log) { return log == impossible; }))
      best = std::vector<double>();
    return best;
  }

 private:
  struct Cutting {
    const RulesOfYield* yield;
    std::array<std::pair<int, int>, most_arguments + 1> spans;
    unsigned mask;
    std::vector<double>& best;
  };

  /// Deals the words from `at` on to the children. `first` has those of the first child so far.
  void cut(const Cutting& own, std::size_t argument, std::size_t part, int at, unsigned first) {
    if (argument == own.yield->arguments.size()) return join(own, first);
    const std::string& parts = own.yield->arguments[argument];
    const auto rest = static_cast<int>(parts.size() - part - 1);
    const std::span spans(own.spans);
    const int to = spans[argument].second;
    for (int end = rest > 0 ? at + 1 : to; end > at && end <= to - rest; ++end) {
      const unsigned next = parts[part] == '0' ? first | ((1U << end) - (1U << at)) : first;
      rest > 0 ? cut(own, argument, part + 1, end, next)
               : cut(own, argument + 1, 0, spans[argument + 1].first, next);
    }
  }

  void join(const Cutting& own, unsigned mask) {
    const std::vector<double>& first = cell(mask);
    if (first.empty()) return;
    const std::vector<double>& second = cell(own.mask ^ mask);
    if (second.empty()) return;
    for (const WeightedRule& rule : own.yield->rules) {
      own.best[rule.left] =
          std::max(own.best[rule.left], first[rule.first] + second[rule.second] + rule.log);
    }
  }

  const Lcfrs& grammar_;
  std::vector<std::string> words_;
  std::unordered_map<unsigned, std::vector<double>> cells_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

int main(int count, char** given) try {
  const std::span arguments(given, static_cast<std::size_t>(count));
  std::ifstream file(count == 3 ? arguments[1] : "");
  if (!file) throw std::runtime_error("usage: lcfrs_floor RULES START < SENTENCES");
  const Lcfrs grammar = read_rules(file);
  const std::size_t start = grammar[1].symbols.at(arguments[2]);
  std::cout << std::fixed << std::setprecision(10);
  const auto began = std::chrono::steady_clock::now();
  for (std::string line; std::getline(std::cin, line);) {
    const std::vector<std::string> words = yardstick::split(line);
    if (words.empty() || words.size() > 31) throw std::runtime_error("a line has 1 to 31 words");
    Chart chart(grammar, words);
    const std::vector<double>& top = chart.cell((1U << words.size()) - 1);
    std::cout << (top.empty() ? impossible : top[start]) << '\n';
  }
  const std::chrono::duration<double, std::milli> took = std::chrono::steady_clock::now() - began;
  std::cerr << "{\"parse_ms\": " << took.count() << "}\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
