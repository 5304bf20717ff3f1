#include <iostream>
#include <troupe/troupe.hpp>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const troupe::Parser parser(troupe::Grammar::load(argv[1]));
  std::cout << parser.parse("I saw a girl with a telescope").count() << " trees\n";

  troupe::Simulator simulator(troupe::Grammar::from_text("S -> A B\nA -> 'a'\nB -> 'b'"));
  std::cout << "first at " << simulator.time("a b").first_tree.value_or(0) << '\n';
  try {
    troupe::Grammar::from_text("S -> 'a");
  } catch (const troupe::Error&) {
    std::cout << "caught\n";
  }
}
