// A voice interface: words come one at a time, and the recogniser takes one back.
//
//   build/examples/voice configs/grammars/home.cfg

#include <iostream>
#include <troupe/troupe.hpp>

int main(int argc, char** argv) try {
  if (argc != 2) throw troupe::Error("usage: voice configs/grammars/home.cfg");
  const troupe::Parser parser(troupe::Grammar::load(argv[1]));

  // The house can react to a device before the sentence is over.
  troupe::Session session = parser.session([](const troupe::TreeEvent& event) {
    if (event.symbol != "Doors") return;
    std::cout << (event.appeared ? "heard" : "forget") << " a door in words " << event.from << '-'
              << event.to << '\n';
  });

  for (const char* word : {"lock", "the", "front", "door"}) session.push(word);
  const troupe::State heard = session.state();
  std::cout << to_string(heard.status) << '\n';

  session.pop();
  session.pop();
  const troupe::State corrected = session.state();
  std::cout << "now expecting:";
  for (const std::string& word : corrected.next) std::cout << ' ' << word;
  std::cout << '\n';

  for (const char* word : {"back", "door", "at", "sunset"}) session.push(word);
  const troupe::Tree tree = session.trees().at(0);
  std::cout << tree.str() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
