// GLR-S on shuffle grammars. On plain ones it is in engines_test.cpp.
#include <map>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "forest/queries/counter.hpp"
#include "tests/support/discontinuous_check.hpp"

using namespace troupe::testing;

TEST_CASE("GLR-S equals the reference on random shuffle grammars") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(700); ++seed) {
    Random random(60'000 + seed);
    const std::string text = random.shuffle_grammar();
    CAPTURE(text);
    DiscontinuousCheck trial(text);
    const std::size_t longest = std::ranges::count(text, '|') > 4 ? 4 : 5;
    for (int i = 0; i < 3; ++i) {
      const std::string count = trial.check(trial.sentence(random, longest));
      ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    }
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(100));
}

TEST_CASE("GLR-S follows random edit scripts") {
  for (unsigned seed = 0; seed < scaled(250); ++seed) {
    Random random(70'000 + seed);
    const std::string text = random.shuffle_grammar();
    CAPTURE(text);
    DiscontinuousCheck(text).check_edits(random);
  }
}

TEST_CASE("GLR-S follows partial orders as the reference does, also under edits") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(400); ++seed) {
    Random random(80'000 + seed);
    const std::string text = random.ordered_grammar();
    CAPTURE(text);
    DiscontinuousCheck trial(text);
    for (int i = 0; i < 2; ++i) {
      const std::string count = trial.check(trial.sentence(random, 4));
      ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    }
    if (seed % 3 == 0) trial.check_edits(random);
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(30));
}

TEST_CASE("a partial order is followed without listing its linear orders") {
  std::string text = "S -> 'end'";
  std::string order;
  Words words;
  for (int i = 0; i < 60; ++i) {
    text += fmt::format(" || 'a{}'", i);
    order += fmt::format("{}{}<1", i > 0 ? ", " : "", i + 2);
    words.push_back(fmt::format("a{}", i * 7 % 60));
  }
  DiscontinuousCheck trial(fmt::format("{} {{{}}}", text, order));
  words.emplace_back("end");
  CHECK(trial.parse(words).count == "1");
  std::swap(words[59], words[60]);
  CHECK(trial.parse(words).viable == 59);
}

TEST_CASE("loops around operands with words of their own take cubic work, however deep") {
  std::string rules = "L0 -> 'w0'+\n";
  for (int depth = 1; depth <= 5; ++depth)
    rules.insert(0, fmt::format("L{0} -> ('w{0}'+ || L{1})+\n", depth, depth - 1));
  const DiscontinuousCheck trial(rules);
  const auto work = [&](std::size_t length) {
    Words words;
    while (words.size() < length) words.push_back(fmt::format("w{}", words.size() % 6));
    return trial.typed(words)->take_message_counts().messages;
  };
  CHECK(work(192) < 10 * work(96));  // a fourth power would give 16
}

TEST_CASE("operands differ by their place, and trees number their words") {
  DiscontinuousCheck trial("S -> A || A\nA -> 'a'");
  CHECK(trial.parse({"a", "a"}).trees == Words{"(S (A 0=a) (A 1=a))", "(S (A 1=a) (A 0=a))"});
}

TEST_CASE("interleavings are packed, not listed") {
  // Each of 100 words goes to either operand.
  CHECK(DiscontinuousCheck("S -> A || A\nA -> A 'a' |").parse(Words(100, "a")).count ==
        "1267650600228229401496703205376");
}

TEST_CASE("operands with words of their own cost no power of two") {
  std::string text = "S -> A0";
  std::string operands;
  Words words;
  for (int i = 0; i < 64; ++i) {
    if (i > 0) text += fmt::format(" || A{}", i);
    operands += fmt::format("\nA{0} -> 'a{0}' 'b{0}'?", i);
    words.push_back(fmt::format("a{}", i * 7 % 64));
  }
  for (int i = 0; i < 64; i += 2) words.push_back(fmt::format("b{}", i * 5 % 64));
  CHECK(DiscontinuousCheck(text + operands).parse(words).count == "1");
}

TEST_CASE("goals are the operands that have begun and get more words") {
  const DiscontinuousCheck trial(
      "S -> Drink || Call\nS -> Meal || Call\nDrink -> 'boil' 'pour'\n"
      "Meal -> 'boil' 'salt' 'stir'*\nCall -> 'dial' 'talk'");
  const auto goals = [&](std::string_view text) {
    const Goals found = trial.typed(words_of(text))->as<GoalTracking>()->goals();
    return joined(names_of(trial.grammar(), found.may)) + " / " +
           joined(names_of(trial.grammar(), found.must));
  };
  CHECK(goals("") == " / ");
  CHECK(goals("boil") == "Drink Meal / ");
  CHECK(goals("boil dial") == "Call Drink Meal / Call");
  CHECK(goals("boil dial pour") == "Call / Call");
  CHECK(goals("boil dial salt talk") == "Meal / ");
  CHECK(goals("boil talk") == " / ");
}
