// The LCFRS engine on grammars with arguments. On plain ones it is in engines_test.cpp.
#include <map>

#include <doctest/doctest.h>

#include "agents/lcfrs/addresses.hpp"
#include "base/text/line_reader.hpp"
#include "tests/support/discontinuous_check.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

DiscontinuousCheck example(const std::string& name) {
  return DiscontinuousCheck(
      LineReader::open(source_path("configs/grammars/" + name + ".lcfrs")).rest());
}

std::size_t conflicts_in(const lr::ParseTable& table) {
  std::size_t conflicts = 0;
  for (std::size_t state = 0; state < table.states; ++state) {
    for (const auto& cell : table.row(state).cells) conflicts += cell.conflict ? 1 : 0;
  }
  return conflicts;
}

/// The configurations of the single stack, one a line.
std::string steps_of(const DiscontinuousCheck& trial, const Words& words) {
  const auto engine = choose_engine("lcfrs", trial.grammar())
                          .compile({.language = trial.language(), .with_steps = true});
  const auto parser = engine->make_parser({});
  const std::vector<Token> tokens = tokens_of(trial.language(), words);
  parser->parse(tokens);
  run_to_end(*parser);
  return parser->as<StepRecording>()->take_steps();
}

bool stays_on_one_stack(const DiscontinuousCheck& trial, const Words& words) {
  return steps_of(trial, words).find("shared stacks") == std::string::npos;
}

using Path = std::vector<std::uint32_t>;

/// A set of addresses, and those of them that have up to six steps.
struct ListedAddresses {
  static constexpr std::size_t longest = 6;

  lcfrs::Addresses set;
  std::set<Path> paths{{}};
};

void append_random_paths(Random& random, lcfrs::AddressAlgebra& algebra, ListedAddresses& own) {
  lcfrs::DaughterSteps steps(3);
  for (std::size_t i = 0; i < 4; ++i)
    steps[i < 2 ? i : random.below(3)].emplace_back(1 + random.below(2),
                                                    i < 2 ? i + 1 : random.below(3));
  own.set = algebra.concatenate(own.set, algebra.automaton_of(steps, 2));
  std::vector<std::pair<Path, std::size_t>> todo;
  for (const Path& path : std::exchange(own.paths, {})) todo.emplace_back(path, 0);
  for (std::size_t done = 0; done < todo.size(); ++done) {
    const auto [path, node] = todo[done];
    if (node == 2) own.paths.insert(path);
    if (path.size() == ListedAddresses::longest) continue;
    for (const auto& [daughter, target] : steps[node])
      todo.emplace_back(path, target).first.push_back(daughter);
  }
}

}  // namespace

TEST_CASE("the LCFRS engine equals the reference on random grammars") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(900); ++seed) {
    Random random(80'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck trial(text);
    for (int i = 0; i < 3; ++i) {
      const std::string count = trial.check(trial.sentence(random, 5));
      ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    }
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(100));
}

TEST_CASE("the LCFRS engine follows random edit scripts, with exact next words") {
  for (unsigned seed = 0; seed < scaled(250); ++seed) {
    Random random(90'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck(text).check_edits(random);
  }
}

TEST_CASE("figure 5 has 9 states") {
  DiscontinuousCheck trial = example("wrapping");
  CHECK(trial.engine().as<TableSource>()->table().states == 9);
  CHECK(trial.parse(words_of("a a b a")).trees == Words{"(S (A 0=a (A 1=a 2=b) 3=a))"});
  CHECK(trial.parse(words_of("a a b")).next == Words{"a"});
}

TEST_CASE("figure 16 has 18 states, and no conflict with lookahead") {
  DiscontinuousCheck trial = example("crossing");
  const lr::ParseTable table = trial.engine().as<TableSource>()->table();
  CHECK(table.states == 18);
  CHECK(conflicts_in(table) == 0);
  CHECK(table.row(0).items == Words{"ε: • S", "ε: S(• x0 x1 x2 x3) -> A(x0, x2) B(x1, x3)",
                                    "1+: A(• x0 'a', x1 'a') -> A(x0, x1)",
                                    "1+: A(• 'a', 'a') ->"});
  CHECK(trial.parse(words_of("a a b a a b")).count == "1");
  CHECK(trial.parse(words_of("a a b a b")).viable == 4);
}

TEST_CASE("figure 4's language needs three arguments") {
  DiscontinuousCheck trial = example("threefold");
  CHECK(trial.parse(words_of("a a b a a b a a")).count == "1");
  CHECK(trial.parse(words_of("a a b a a b a")).count == "0");
}

TEST_CASE("Dutch verbs pair off with their nouns") {
  DiscontinuousCheck trial = example("dutch");
  CHECK(trial.parse(words_of("dat Jan Piet Marie zag helpen zwemmen")).count == "1");
  CHECK(trial.parse(words_of("dat Jan Piet zag")).next == Words{"lezen", "zwemmen"});
}

TEST_CASE("work is linear in the length, also when phrases with gaps follow each other") {
  const auto work = [](const DiscontinuousCheck& trial, const std::string& text) {
    const auto parser = trial.typed(words_of(text));
    REQUIRE(parser->forest().roots.size() == 1);
    return parser->take_message_counts().messages;
  };
  const DiscontinuousCheck crossing = example("crossing");
  const auto crossed = [](std::size_t n) {
    return repeated(repeated("a ", n) + repeated("b ", n), 2);
  };
  CHECK(work(crossing, crossed(1000)) < 11 * work(crossing, crossed(100)));
  const DiscontinuousCheck list("S(s x 'b' y) -> S(s) A(x, y)\nS('c') ->\nA('a', 'a') ->");
  CHECK(work(list, "c " + repeated("a b a ", 1000)) <
        11 * work(list, "c " + repeated("a b a ", 100)));
}

// The figures number their states otherwise.
TEST_CASE("the single stack makes the run of figure 15") {
  CHECK(steps_of(example("wrapping"), words_of("a a b a")) ==
        R"(ε:q0 | - | 'a' 'a' 'b' 'a' $ | start
ε:q0 'a' 1:q1 | - | 'a' 'b' 'a' $ | shift 'a'
ε:q0 'a' 1:q1 'a' 11:q1 | - | 'b' 'a' $ | shift 'a'
ε:q0 'a' 1:q1 [0].1 1:q4 | 11:[0] r(3,1) | 'b' 'a' $ | reduce r(3,1)
ε:q0 [1].1 ε:q3 | 1:[1] r(2,1), 11:[0] r(3,1) under [1] | 'b' 'a' $ | reduce r(2,1)
ε:q0 [1].1 ε:q3 'b' 1+:q5 | 1:[1] r(2,1), 11:[0] r(3,1) under [1] | 'a' $ | shift 'b'
ε:q0 [1].1 ε:q3 [0].2 1+:q7 | 1:[1] r(2,1), 11:[0] r(3,2) under [1] | 'a' $ | reduce r(3,2)
ε:q0 [1].1 ε:q3 [0].2 1+:q7 'a' 1+:q8 | 1:[1] r(2,1), 11:[0] r(3,2) under [1] | $ | shift 'a'
ε:q0 [1].1 ε:q3 [1].2 ε:q6 | 1:[1] r(2,2) | $ | reduce r(2,2)
ε:q0 [2].1 ε:q2 | ε:[2] r(1,1) | $ | reduce r(1,1)
)");
}

// The figure has 2+ for 21*, although an inner B is the first daughter of its rule, and 1+1 for
// 11+.
TEST_CASE("the single stack makes the run of figure 19") {
  CHECK(steps_of(example("crossing"), words_of("a a b a a b")) ==
        R"(ε:q0 | - | 'a' 'a' 'b' 'a' 'a' 'b' $ | start
ε:q0 'a' 1+:q1 | - | 'a' 'b' 'a' 'a' 'b' $ | shift 'a'
ε:q0 [0].1 1+:q4 | 1+:[0] r(3,1) | 'a' 'b' 'a' 'a' 'b' $ | reduce r(3,1)
ε:q0 [0].1 1+:q4 'a' 1+:q8 | 1+:[0] r(3,1) | 'b' 'a' 'a' 'b' $ | shift 'a'
ε:q0 [1].1 ε:q3 | 1+:[1] r(2,1), 11+:[0] r(3,1) under [1] | 'b' 'a' 'a' 'b' $ | reduce r(2,1)
ε:q0 [1].1 ε:q3 'b' 21*:q5 | 1+:[1] r(2,1), 11+:[0] r(3,1) under [1] | 'a' 'a' 'b' $ | shift 'b'
ε:q0 [1].1 ε:q3 [2].1 ε:q6 | 21*:[2] r(5,1), 1+:[1] r(2,1), 11+:[0] r(3,1) under [1] | 'a' 'a' 'b' $ | reduce r(5,1)
ε:q0 [1].1 ε:q3 [2].1 ε:q6 'a' 1+:q9 | 21*:[2] r(5,1), 1+:[1] r(2,1), 11+:[0] r(3,1) under [1] | 'a' 'b' $ | shift 'a'
ε:q0 [1].1 ε:q3 [2].1 ε:q6 [0].2 1+:q11 | 21*:[2] r(5,1), 1+:[1] r(2,1), 11+:[0] r(3,2) under [1] | 'a' 'b' $ | reduce r(3,2)
ε:q0 [1].1 ε:q3 [2].1 ε:q6 [0].2 1+:q11 'a' 1+:q16 | 21*:[2] r(5,1), 1+:[1] r(2,1), 11+:[0] r(3,2) under [1] | 'b' $ | shift 'a'
ε:q0 [1].1 ε:q3 [2].1 ε:q6 [1].2 ε:q10 | 21*:[2] r(5,1), 1+:[1] r(2,2) | 'b' $ | reduce r(2,2)
ε:q0 [1].1 ε:q3 [2].1 ε:q6 [1].2 ε:q10 'b' 21*:q13 | 21*:[2] r(5,1), 1+:[1] r(2,2) | $ | shift 'b'
ε:q0 [1].1 ε:q3 [2].1 ε:q6 [1].2 ε:q10 [2].2 ε:q14 | 21*:[2] r(5,2), 1+:[1] r(2,2) | $ | reduce r(5,2)
ε:q0 [3].1 ε:q2 | ε:[3] r(1,1) | $ | reduce r(1,1)
)");
}

TEST_CASE("only the addresses tell which of two stored nodes of one rule goes on") {
  const std::string rules = "A(x 'a', y 'b') -> A(x, y)\nA('a', 'b') ->";
  DiscontinuousCheck crossed("S(x 'c' y 'c' z 'c' u) -> A(x, z) A(y, u)\n" + rules);
  DiscontinuousCheck nested("S(x 'c' y 'c' z 'c' u) -> A(x, u) A(y, z)\n" + rules);
  for (const auto& [trial, text] :
       {std::pair(&crossed, "a c a a c b c b b"), {&nested, "a c a a c b b c b"}}) {
    CHECK(stays_on_one_stack(*trial, words_of(text)));
    CHECK(trial->check(words_of(text)) == "1");
  }
}

TEST_CASE("the addresses of its mother tell two stored nodes apart whose own ones meet") {
  DiscontinuousCheck trial(
      "S(x 'c' y) -> A(x, y)\nA(x 'd' z, 'e' y u) -> A(x, y) A(z, u)\nA('a', 'b') ->");
  CHECK(stays_on_one_stack(trial, words_of("a d a c e b b")));
  CHECK(trial.check(words_of("a d a c e b b")) == "1");
}

TEST_CASE("a sentence that stays on the single stack has the reference's only tree") {
  std::size_t single = 0;
  for (unsigned seed = 0; single <= scaled(100) && seed < scaled(15'000); ++seed) {
    Random random(70'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck trial(text);
    const Words words = trial.sentence(random, 6);
    if (!stays_on_one_stack(trial, words)) continue;
    REQUIRE(trial.check(words) == "1");
    ++single;
  }
  CHECK(single > scaled(100));
}

TEST_CASE("addresses as long as the sentence stay on the single stack") {
  for (const auto& [name, text] :
       {std::pair("wrapping", repeated("a ", 201) + "b " + repeated("a ", 200)),
        {"crossing", repeated(repeated("a ", 200) + repeated("b ", 200), 2)}})
    CHECK(stays_on_one_stack(example(name), words_of(text)));
}

TEST_CASE("an intersection of sets of addresses has just their common paths") {
  std::size_t met = 0;
  for (unsigned seed = 0; seed < scaled(150) || (met <= scaled(50) && seed < scaled(1500));
       ++seed) {
    Random random(seed);
    lcfrs::AddressAlgebra algebra;
    algebra.begin_sentence(SIZE_MAX);
    std::array<ListedAddresses, 2> sets;
    for (ListedAddresses& own : sets) {
      for (std::size_t i = random.below(2); i < 2; ++i) append_random_paths(random, algebra, own);
    }
    const lcfrs::Addresses both = algebra.intersect(sets[0].set, sets[1].set);
    for (const Path& path : sets[0].paths) {
      lcfrs::Addresses one;
      for (const std::uint32_t daughter : path)
        one = algebra.concatenate(one, algebra.automaton_of(daughter));
      REQUIRE(algebra.intersect(one, both).is_empty() != sets[1].paths.contains(path));
      met += sets[1].paths.count(path);
    }
  }
  CHECK(met > scaled(50));
}

TEST_CASE("on shared stacks, the bounds of addresses keep pending phrases of one rule apart") {
  const DiscontinuousCheck trial(
      "S(x 'c' y) -> L(x, y)\nL(x u, y v) -> A(x, y) L(u, v)\nL('e', 'f') ->\nA('a', 'b') ->");
  const auto parser = trial.typed(words_of(repeated("a ", 50) + "e c " + repeated("b ", 50) + "f"));
  REQUIRE(parser->forest().roots.size() == 1);
  // Each b has the node of its own a, and not one for each of the 50.
  CHECK(parser->forest().node_count() < 500);
}
