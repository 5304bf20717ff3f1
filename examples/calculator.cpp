// A calculator: the filter's values are numbers, worked out while the line is parsed.
//
//   echo '2 * (30 + 4) - 1.5' | build/examples/calculator

#include <iostream>
#include <stdexcept>
#include <string>
#include <troupe/troupe.hpp>

namespace {

constexpr const char* rules = R"(
  Sum     -> Sum '+' Product | Sum '-' Product | Product
  Product -> Product '*' Factor | Product '/' Factor | Factor
  Factor  -> '(' ^Sum ')' | '-' Factor | Number
  Number  -> Digits | Digits '.' Digits
  Digits  -> Digits Digit | Digit
  Digit   -> '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9'
)";

std::optional<troupe::Value> calculate(const troupe::Derivation& made) {
  // Digits are put together as text, and become a number when they are all there.
  if (made.symbol == "Digits" || made.symbol == "Number") {
    std::string text;
    for (const auto& child : made.children) text += std::get<std::string>(child.value);
    return made.symbol == "Number" ? troupe::Value(std::stod(text)) : troupe::Value(text);
  }
  const auto number = [&](std::size_t i) { return std::get<double>(made.children[i].value); };
  if (made.rule == "Sum -> Sum '+' Product") return number(0) + number(2);
  if (made.rule == "Sum -> Sum '-' Product") return number(0) - number(2);
  if (made.rule == "Product -> Product '*' Factor") return number(0) * number(2);
  if (made.rule == "Product -> Product '/' Factor") {
    if (number(2) == 0) throw std::domain_error("division by zero");
    return number(0) / number(2);
  }
  if (made.rule == "Factor -> '-' Factor") return -number(1);
  return made.children[made.head].value;
}

}  // namespace

int main() try {
  const troupe::Parser parser(troupe::Grammar::from_text(rules), {}, {calculate});
  for (std::string line; std::getline(std::cin, line);) {
    std::string words;
    for (const char letter : line) words += {letter, ' '};
    try {
      const auto trees = parser.parse(words).trees();
      if (trees.empty()) throw troupe::Error("not an expression");
      std::cout << std::get<double>(trees.front().value()) << '\n';
    } catch (const troupe::Error& error) {
      std::cerr << error.what() << '\n';
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
