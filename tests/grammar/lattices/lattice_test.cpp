// The readers of HTK SLF and OpenFst text.
#include <cmath>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "grammar/lattices/lattice.hpp"
#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;

namespace {

/// The paths of a lattice without cycles, each with its score, sorted.
Words paths_in(std::string_view text) {
  const Lattice lattice = read_lattice(LineReader::of_text(text, "l"));
  Words paths;
  const std::function<void(std::uint32_t, const std::string&, double)> walk =
      [&](std::uint32_t state, const std::string& words, double log) {
        if (state == lattice.end) paths.push_back(fmt::format("{}{:.4g}", words, log + 0.0));
        for (const Lattice::Arc& arc : lattice.arcs) {
          if (arc.from == state)
            walk(arc.to, arc.kind == Lattice::Kind::silent ? words : words + arc.text + '|',
                 log + arc.log);
        }
      };
  walk(lattice.start, "", 0);
  std::ranges::sort(paths);
  return paths;
}

}  // namespace

TEST_CASE("SLF has words on nodes or links, and long or short names") {
  CHECK(paths_in("N=3 L=3\nI=0 W=hi\nI=1 W=you\nI=2 W=!NULL\nJ=0 S=0 E=1 a=-1\nJ=1 S=1 E=2\nJ=2 "
                 "S=0 E=2 l=-2") == Words{"hi|-2", "hi|you|-1"});
  CHECK(paths_in("# c\nNODES=2\tLINKS=1\nJ=0 START=1 END=0 WORD=a acoustic=-1 language=-2") ==
        Words{"a|-3"});
  CHECK(paths_in("start=1\nend=2\nN=4 L=3\nJ=0 S=0 E=1 W=a\nJ=1 S=1 E=2 W=b\nJ=2 S=2 E=3 W=c") ==
        Words{"b|0"});
}

TEST_CASE("SLF's quotes and escapes") {
  for (const auto& [written, word] : {std::pair{R"("new york")", "new york"},
                                      {R"(\'em)", "'em"},
                                      {"'em", "'em"},
                                      {"didn't", "didn't"},
                                      {R"('a\'b')", "a'b"},
                                      {R"(caf\303\251)", "café"},
                                      {R"(a\\b=c)", R"(a\b=c)"}}) {
    CHECK(paths_in(fmt::format("N=2 L=1\nJ=0 S=0 E=1 W={} a=-1", written)) ==
          Words{word + std::string("|-1")});
  }
}

TEST_CASE("SLF's scales, penalty and base") {
  const std::string body = "\nN=3 L=2\nJ=0 S=0 E=1 W=a a=0.5 l=0.25\nJ=1 S=1 E=2 W=!NULL";
  CHECK(paths_in("acscale=2 lmscale=8 wdpenalty=-10" + body) == Words{"a|-7"});
  CHECK(paths_in("base=10" + body) == Words{"a|1.727"});
  CHECK(paths_in("base=0" + body) == Words{"a|-2.079"});
}

TEST_CASE("SLF's sub-lattices") {
  CHECK(paths_in("SUBLAT=d\nN=2 L=2\nJ=0 S=0 E=1 W=1\nJ=1 S=0 E=1 W=2\n.\nN=2 L=1\nI=0 L=d\nI=1 "
                 "L=d\nJ=0 S=0 E=1") == Words{"1|1|0", "1|2|0", "2|1|0", "2|2|0"});
}

TEST_CASE("OpenFst's acceptors and transducers") {
  CHECK(paths_in("3 1 a\n1 2 <eps> 0.5\n2 1.5\n1") == Words{"a|-2", "a|0"});
  CHECK(paths_in("0\tInfinity\n0 1 7 a .5\n0 1 8 b\n0 1 9 c Infinity\n1 3.") ==
        Words{"a|-3.5", "b|-3"});
  CHECK(paths_in("0 1 a 2\n1") == Words{"a|-2"});
  CHECK(paths_in("0 1 2 2\n1") == Words{"2|0"});
  CHECK(paths_in("0 1 a 1,2,5_5\n1") == Words{"a|-3"});
  CHECK(paths_in("utterance-1 \n0 1 a 1,2,5_5\n1 0,0,\n\n") == Words{"a|-3"});
}

TEST_CASE("a lattice that is cut off or inconsistent is refused with its line") {
  for (const auto& [text, message] :
       {std::pair{"N=2 L=2\nJ=0 S=0 E=1", "l:2: the lattice ends with 0 nodes and 1 links"},
        {"N=2 L=1\nJ=0 S=0", "l:2: the link has no E="},
        {"N=2 L=1\nJ=0 S=0 E", "l:2: \"E\" is not a field"},
        {"N=2 L=1\nJ=0 S=0 E=2", "l:2: E=2 is not below the 2"},
        {"N=2 L=2\nJ=0 S=0 E=1\nJ=0 S=0 E=1", "l:3: link 0 is there twice"},
        {"N=2 L=1\nJ=0 S=0 E=1 a=-1,5", "l:2: a=\"-1,5\" is not a number"},
        {"N=3 L=2\nJ=0 S=0 E=1\nJ=1 S=0 E=2", "l:1: 2 nodes could be the lattice's end"},
        {"VERSION=1.0\nI=0", "l:2: N= and L="},
        {"N=3 L=2\nJ=0 S=0 E=1 W=a l=-1\nJ=1 S=1 E=2 W=!EX", "l:3: the last link has no l="},
        {"one\n0 1 a\n1\n\ntwo\n0 1 b\n1", "l:5: \"two\" begins a second lattice"},
        {"0 1 a\n1 2 b", "l:2: the lattice ends without a final state"},
        {"0 1 a a 1\n1 2 b\n2", "l:2: the line has 3 fields"},
        {"0 1 a\n1 nan", "l:2: \"nan\" is not a weight"},
        {"S -> 'a'", "l:1: \"S\" is not a state's number"},
        {"\n", "l:1: the lattice is empty"}}) {
    CHECK_THROWS_WITH_AS(paths_in(text), doctest::Contains(message), troupe::Error);
  }
}
