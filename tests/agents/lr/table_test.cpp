// The tables of Linton Miller's thesis (1994), up to renumbering, and the automaton's bounds.

#include "agents/lr/table.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <thread>

#include "agents/lr/state_numbering.hpp"
#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

using Cells = std::map<std::string, std::set<std::string>>;

/// A line is a state. It has cells between semicolons: a column, or several, a colon, and actions.
std::vector<Cells> read_table(const std::string& text) {
  std::vector<Cells> rows;
  for (const std::string& line : lines_of(text)) {
    Words head = words_of(line);
    if (head.empty()) continue;
    REQUIRE(head.front() == std::to_string(rows.size()));
    std::istringstream rest(line.substr(line.find(head.front()) + head.front().size()));
    Cells& cells = rows.emplace_back();
    for (std::string cell; std::getline(rest, cell, ';');) {
      const Words actions = words_of(cell.substr(cell.find(':') + 1));
      for (const std::string& column : words_of(cell.substr(0, cell.find(':')))) {
        cells[column].insert(actions.begin(), actions.end());
      }
    }
  }
  return rows;
}

std::string bare(std::string name) {
  std::erase(name, '\'');
  return name;
}

bool is_move(const std::string& action) { return action[0] == 's' || action[0] == 'g'; }

/// A table beside the thesis's, whose states it must match one to one.
class Compared {
 public:
  Compared(const std::string& grammar, lr::AttachmentFlags flags, const std::string& text)
      : language_(language_of(grammar)), automaton_(*language_, flags), theirs_(read_table(text)) {
    REQUIRE(table.states == theirs_.size());
    // NOLINTNEXTLINE(modernize-loop-convert): comparing makes the list longer
    for (std::size_t next = 0; next < order_.size(); ++next) compare(order_[next]);
    CHECK(std::set(order_.begin(), order_.end()).size() == theirs_.size());
  }

  /// Of the thesis's state.
  lr::ParseTable::Row row(std::size_t state) const { return table.row(ours_.at(state)); }

  std::string kernel_counts(std::size_t state) const {
    std::set<std::string> counts;
    for (const auto& cell : row(state).cells) {
      if (cell.kernel_count == 0) continue;
      counts.insert(bare(table.columns[cell.column].name) + '=' +
                    std::to_string(cell.kernel_count));
    }
    return joined({counts.begin(), counts.end()});
  }

  /// The thesis's states that share a class with an earlier one, each with that.
  std::string shared_classes() const {
    Words pairs;
    std::map<std::size_t, std::size_t> first;
    for (std::size_t state = 0; state < theirs_.size(); ++state) {
      const auto [known, fresh] = first.try_emplace(row(state).equivalence_class, state);
      if (!fresh) pairs.push_back(std::to_string(known->second) + '=' + std::to_string(state));
    }
    return joined(pairs);
  }

 private:
  void compare(std::size_t state) {
    CAPTURE(state);
    Cells cells;
    for (const auto& cell : row(state).cells) {
      const std::string column = bare(table.columns[cell.column].name);
      for (const std::string& action : cell.actions) {
        cells[column].insert(is_move(action) ? renumbered(theirs_[state][column], action) : action);
      }
    }
    CHECK(spelled(cells) == spelled(theirs_[state]));
  }

  std::string renumbered(const std::set<std::string>& theirs, const std::string& ours) {
    const auto move = std::ranges::find_if(theirs, is_move);
    REQUIRE(move != theirs.end());
    const std::size_t target = std::stoul(move->substr(1));
    const auto [known, fresh] = ours_.try_emplace(target, std::stoul(ours.substr(1)));
    if (fresh) order_.push_back(target);
    return known->second == std::stoul(ours.substr(1)) ? ours[0] + move->substr(1) : "elsewhere";
  }

  static std::string spelled(const Cells& cells) {
    std::string text;
    for (const auto& [column, actions] : cells) {
      text += column + ": " + joined({actions.begin(), actions.end()}) + "; ";
    }
    return text;
  }

  std::shared_ptr<const Language> language_;
  lr::Automaton automaton_;
  std::vector<Cells> theirs_;
  std::map<std::size_t, std::size_t> ours_{{0, 0}};
  std::vector<std::size_t> order_{0};

 public:
  const lr::ParseTable table = tabulate(automaton_);
};

constexpr const char* grammar_6_4 =
    "S -> NP ^VP | ^S PP\nNP -> 'N' | 'Det' ^'N' | ^NP PP\nPP -> ^'Prep' NP\nVP -> ^'V' NP";

}  // namespace

TEST_CASE("grammar 2.3 gives table 2.1") {
  // The scan has a Cyrillic letter for the 6 of r6 in state 10.
  const Compared table(grammar_6_4, lr::AttachmentFlags::without, R"(
      0  N: s1; Det: s3; NP: g4; S: g2
      1  Prep V $: r3
      2  Prep: s5; $: acc; PP: g12
      3  N: s11
      4  Prep: s5; V: s6; PP: g8; VP: g7
      5  N: s1; Det: s3; NP: g10
      6  N: s1; Det: s3; NP: g9
      7  Prep $: r1
      8  Prep V $: r5
      9  Prep: s5 r7; $: r7; PP: g8
      10 Prep: s5 r6; V $: r6; PP: g8
      11 Prep V $: r4
      12 Prep $: r2)");
  Words conflicts;
  for (std::size_t state = 0; state < 13; ++state) {
    for (const auto& cell : table.row(state).cells) {
      if (cell.conflict) conflicts.push_back(std::to_string(state));
    }
  }
  CHECK(conflicts == Words{"9", "10"});
}

// In all its tables the thesis has more in the EAG column than its own rules of section 3.5 give: a
// rule's last symbol cascades whatever the flag, as e2-2 does here in state 7. The tables win.
TEST_CASE("grammar 3.3 gives table 3.2") {
  const Compared table("S -> NP ^VP\nVP -> ^'V' NP\nNP -> 'N'", lr::AttachmentFlags::with, R"(
      0 N: s1; NP: g3; S: g2
      1 V $: r3
      2 $: acc
      3 V: s4; VP: g5
      4 N: s6 e2-1; NP: g7 c2
      5 $: r1; EAG: e1-2
      6 V $: r3
      7 $: r2; EAG: e2-2)");
  CHECK(table.shared_classes() == "1=6");
}

TEST_CASE("grammar 3.5 gives table 3.3, in which rule 4 is delayed") {
  const Compared table("S -> 'A' ^X\nX -> ^Y 'C'\nY -> Z\nZ -> ^X W 'F' | 'B'\nW -> 'D' ^'E'",
                       lr::AttachmentFlags::with, R"(
      0  A: s1; S: g2
      1  B: s6; X: g3; Y: g4; Z: g5
      2  $: acc
      3  D: s9; $: r1; EAG: e1-2; W: g8
      4  C: e2-1 s7 c2; EAG: e2-1
      5  C: r3; EAG: e3-1
      6  C: r5
      7  D $: r2
      8  F: e4-2 s11 c4; EAG: e4-2
      9  E: s10
      10 F: r6
      11 C: r4)");
  CHECK(table.table.classes == 12);
}

TEST_CASE("grammar 5.1 gives table 5.1, and the classes of table 5.3") {
  const Compared table("S -> ^X Z 'E' | Y Z ^'E'\nX -> 'A'\nY -> 'A'\nZ -> ^W 'D'\nW -> ^'B' 'C'",
                       lr::AttachmentFlags::with, R"(
      0  A: s3; S: g2; X: g4; Y: g1
      1  B: s11; Z: g13; W: g12
      2  $: acc
      3  B: r4 r3
      4  B: s5; Z: g7; W: g6
      5  C: e6-1 s10 c6
      6  D: e5-1 s9 c5; EAG: e5-1
      7  E: e1-2 s8 c1; EAG: e1-2
      8  $: r1
      9  E: r5
      10 D: r6
      11 C: s16
      12 D: s15
      13 E: s14
      14 $: r2
      15 E: r5
      16 D: r6)");
  CHECK(table.shared_classes() == "5=11 6=12 9=15 10=16");
}

TEST_CASE("grammar 5.3 gives table 5.4") {
  const Compared table(
      "S -> V ^X | W ^Y\nV -> 'A'\nW -> 'A'\nX -> ^'B' 'C' 'D'\nY -> ^Z 'D'\nZ -> 'B' ^'C'",
      lr::AttachmentFlags::with, R"(
      0  A: s4; S: g3; W: g2; V: g1
      1  B: s10; X: g11
      2  B: s6; Y: g7; Z: g5
      3  $: acc
      4  B: r3 r4
      5  D: e6-1 s9 c6; EAG: e6-1
      6  C: s8
      7  $: r2; EAG: e2-2
      8  D: r7
      9  $: r6
      10 C: e5-1 s12 c5
      11 $: r1; EAG: e1-2
      12 D: s13 c5
      13 $: r5)");
  CHECK(table.table.classes == 14);
}

TEST_CASE("grammar 5.4 gives table 5.5, and the kernel counts of table 5.6") {
  const Compared table("S -> W ^X | W ^Y\nW -> 'A'\nX -> ^'B' 'C' 'D'\nY -> ^Z 'D'\nZ -> 'B' ^'C'",
                       lr::AttachmentFlags::with, R"(
      0  A: s3; S: g2; W: g1
      1  B: s4; X: g7; Y: g6; Z: g5
      2  $: acc
      3  B: r3
      4  C: e4-1 s9 c4
      5  D: e5-1 s8 c5; EAG: e5-1
      6  $: r2; EAG: e2-2
      7  $: r1; EAG: e1-2
      8  $: r5
      9  D: r6 s10 c4
      10 $: r4)");
  const Words counts{"",          "B=2 EAG=2", "$=1 EAG=1", "B=1 EAG=1", "C=2 EAG=2", "D=1 EAG=1",
                     "$=1 EAG=1", "$=1 EAG=1", "$=1 EAG=1", "D=2 EAG=2", "$=1 EAG=1"};
  for (std::size_t state = 0; state < counts.size(); ++state) {
    CHECK(table.kernel_counts(state) == counts[state]);
  }
}

TEST_CASE("grammar 5.5 gives table 5.7, with 17 states in 15 classes, and table 5.8") {
  // In states 5 and 7 the scan has the gotos and their combine actions on separate lines.
  const Compared table(
      "S -> NP ^VP\nRCl -> VP\nNG -> 'Det' ^'N'\nNP -> NG | ^NG RCl\n"
      "VP -> ^'V' PP | ^'V' 'Adv' 'Adj'\nPP -> ^'Prep' NG",
      lr::AttachmentFlags::with, R"(
      0  Det: s1; S: g2; NP: g4; NG: g3
      1  N: s16
      2  $: acc
      3  V: s5 r4; EAG: e4-1; RCl: g15; VP: g14
      4  V: s5; VP: g6
      5  Adv: e7-1 s8 c7; Prep: e6-1 s7; PP: g9 c6
      6  $: r1; EAG: e1-2
      7  Det: e8-1 s11; NG: g12 c8
      8  Adj: s10 c7
      9  V $: r6; EAG: e6-2
      10 V $: r7
      11 N: s13
      12 V $: r8; EAG: e8-2
      13 V $: r3
      14 V: r2; EAG: e2-1
      15 V: r5; EAG: e5-2
      16 V $: r3)");
  CHECK(table.table.classes == 15);
  CHECK(table.shared_classes() == "1=11 13=16");
  // By state here, and by class in the thesis.
  const Words counts{"",
                     "EAG=1 N=1",
                     "$=1 EAG=1",
                     "EAG=2 V=2",
                     "EAG=1 V=1",
                     "Adv=1 EAG=2 Prep=1",
                     "$=1 EAG=1",
                     "Det=1 EAG=1",
                     "Adj=1 EAG=1",
                     "$=1 EAG=1 V=1",
                     "$=1 EAG=1 V=1",
                     "EAG=1 N=1",
                     "$=1 EAG=1 V=1",
                     "$=1 EAG=1 V=1",
                     "EAG=1 V=1",
                     "EAG=1 V=1"};
  for (std::size_t state = 0; state < counts.size(); ++state) {
    CHECK(table.kernel_counts(state) == counts[state]);
  }
}

TEST_CASE("grammar 6.4 gives table 6.2") {
  const Compared table(grammar_6_4, lr::AttachmentFlags::with, R"(
      0  N: s1; Det: s3; S: g2; NP: g4
      1  Prep V $: r3
      2  Prep: s5; $: acc; PP: g16
      3  N: s15
      4  Prep: s5; V: s6; VP: g8; PP: g7
      5  N: s9 e6-1; Det: s10 e6-1; NP: g14 c6
      6  N: s9 e7-1; Det: s10 e7-1; NP: g11 c7
      7  Prep V $: r5; EAG: e5-2
      8  Prep $: r1; EAG: e1-2
      9  Prep V $: r3
      10 N: s13
      11 Prep: s5 r7; $: r7; EAG: e7-2; PP: g12
      12 Prep V $: r5; EAG: e5-2
      13 Prep V $: r4
      14 Prep: s5 r6; V $: r6; EAG: e6-2; PP: g12
      15 Prep V $: r4
      16 Prep $: r2; EAG: e2-2)");
  CHECK(table.table.classes == 13);
}

TEST_CASE("rules for which eagerness is unsafe are ordinary") {
  const auto language =
      language_of("S -> ^E 'a' | E ^S 'b' | C | ^S 'c' | ^'d' 'e'\nE -> 'e' |\nC -> ^C E | 'c'");
  const lr::Automaton automaton(*language, lr::AttachmentFlags::with);
  std::vector<lr::EagernessLimit> found;
  for (const RuleId rule : language->grammar.rules()) {
    found.push_back(automaton.states()->eagerness()->limit(rule));
  }
  using enum lr::EagernessLimit;
  CHECK(found ==
        std::vector{empty_head, hidden_loop, free, delayed, free, free, free, cycle, free});
}

TEST_CASE("states are built on demand, once for all threads, and let go past the bound") {
  // The automaton must remember which of the letters it has seen: 2^14 states.
  std::string text;
  for (int i = 0; i < 14; ++i) {
    text += fmt::format("S -> A{0}\nA{0} -> 'end'\n", i);
    for (int j = 0; j < 14; ++j) {
      if (i != j) text += fmt::format("A{0} -> 'w{1}' A{0}\n", i, j);
    }
  }
  const auto language = language_of(text);
  const lr::Automaton automaton(*language, lr::AttachmentFlags::without, 200'000);
  const auto states = automaton.states();
  const auto walk = [&](unsigned seed, int rounds) {
    Random random(seed);
    std::vector<const lr::State*> reached;
    for (int round = 0; round < rounds; ++round) {
      const lr::State* state = &states->with(states->items().start());
      for (int i = 0; i < 8; ++i) {
        state = states->go(*state,
                           *language->grammar.find_word("w" + std::to_string(random.below(14))));
      }
      reached.push_back(state);
    }
    return reached;
  };
  walk(1, 1);
  CHECK(states->bytes() < 20'000);
  CHECK(automaton.states() == states);

  std::vector<const lr::State*> other;
  std::thread thread([&] { other = walk(2, 2000); });
  const auto own = walk(2, 2000);
  thread.join();
  CHECK(own == other);
  CHECK(automaton.states() != states);
  CHECK(automaton.states()->bytes() == 0);
  CHECK(!lr::StateNumbering::build(automaton.states(), 10'000));
}
