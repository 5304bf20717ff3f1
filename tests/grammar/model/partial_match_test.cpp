#include <doctest/doctest.h>

#include "grammar/model/regular_expression.hpp"
#include "tests/support/grammars.hpp"

using namespace troupe::testing;

TEST_CASE("an expression reaches the end of a text that may be the beginning of a match") {
  const auto reaches = [](const std::string& written, std::string_view text) {
    return RegularExpression(written, false).reaches_end(text, 0);
  };
  CHECK(reaches(R"(~'\Qa(b\E[]x-z]\x41\x{e9}\101\pL\p{Lu}[[:digit:]]{2}é{')", "a(b]AéAxY12é"));
  CHECK_FALSE(reaches(R"(~'\Qa(b\E[]x-z]')", "a(ba"));
  CHECK(reaches("~'(?i)ab(?P<n>c|d){2,}'", "ABd"));
  CHECK(reaches(R"(~~'/\*.*?\*/')", "/* a *"));
  CHECK_FALSE(reaches(R"(~~'/\*.*?\*/')", "/* a */ b"));
  CHECK(reaches(R"(~'/\*.*\*/')", "/* a */ b"));
  CHECK(reaches("~'[a-z]+'", "abc"));
  CHECK_FALSE(reaches("~'[a-z]+'", "abc "));
}

TEST_CASE("if a random expression does not reach the end, nothing after it changes the match") {
  const Words parts{"a", "b", "[ab]", ".", "é", "(a|ab)", "(b|)", R"(\b)", "$", "[^a]", "(?:ab)"};
  const Words repeats{"", "", "*", "+", "?", "*?", "+?", "{1,2}"};
  const Words letters{"a", "b", "é", " "};
  Random random(1);
  const auto some = [&](std::size_t most, const Words& first, const Words& second) {
    std::string text;
    for (std::size_t left = 1 + random.below(most); left > 0; --left)
      text += first[random.below(first.size())] + second[random.below(second.size())];
    return text;
  };
  unsigned decided = 0;
  for (unsigned trial = 0; trial < scaled(2000); ++trial) {
    const std::string written = (random.chance(50) ? "~'" : "~~'") + some(4, parts, repeats) + "'";
    const RegularExpression expression(written, false);
    const std::string text = some(5, letters, {""});
    if (expression.reaches_end(text, 0)) continue;
    ++decided;
    CAPTURE(written);
    CAPTURE(text);
    for (int i = 0; i < 10; ++i)
      REQUIRE(expression.match(text + some(4, letters, {""}), 0) == expression.match(text, 0));
  }
  CHECK(decided > scaled(600));
}
