// Subject-verb agreement as a filter: a phrase's value is its number, which comes from its head.
//
//   echo 'the dogs near the cat bark' | build/examples/agreement

#include <iostream>
#include <string>
#include <troupe/troupe.hpp>

namespace {

constexpr const char* rules = R"(
  S  -> NP ^VP
  NP -> 'the' ^N | ^NP 'near' NP
  VP -> V | ^V NP
  N  -> 'dog' | 'dogs' | 'cat' | 'cats' | 'sheep'
  V  -> 'bark' | 'barks' | 'chase' | 'chases' | 'saw'
)";

/// A phrase without a value goes with either number.
std::optional<troupe::Value> agree(const troupe::Derivation& made) {
  const troupe::Value either;
  const auto& head = made.children[made.head];
  if (head.is_word) {
    if (head.symbol == "sheep" || head.symbol == "saw") return either;
    return head.symbol.ends_with('s') == (made.symbol == "N") ? "plural" : "singular";
  }
  if (made.symbol != "S") return head.value;
  const troupe::Value& subject = made.children[0].value;
  if (subject == either) return head.value;
  if (head.value == either || head.value == subject) return subject;
  return std::nullopt;
}

}  // namespace

int main() try {
  const troupe::Grammar grammar = troupe::Grammar::from_text(rules);
  const troupe::Parser strict(grammar, {}, {agree});
  const troupe::Parser lenient(grammar);
  for (std::string line; std::getline(std::cin, line);) {
    if (const auto trees = strict.parse(line).trees(1); !trees.empty()) {
      const troupe::Value value = trees.front().value();
      const auto* number = std::get_if<std::string>(&value);
      std::cout << "agrees (" << (number == nullptr ? "either number" : *number) << ")\n";
    } else {
      std::cout << (lenient.parse(line).count() == "0" ? "not a sentence\n" : "does not agree\n");
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
