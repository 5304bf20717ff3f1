// Public grammars with published counts. They are not part of this repository.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "agents/engine/engine.hpp"
#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;
using troupe::detail::EngineEntry;
using troupe::detail::registry;

TEST_CASE_FIXTURE(Workspace, "large grammars give their published counts in every setup") {
  if (!have_data()) return;
  for (const auto& [name, sentences] :
       {std::pair{"large/atis", 98}, {"large/commandtalk", 162}, {"tomita/tomita3", 40}}) {
    for (const char* placement : {"occurrence", "packed"}) {
      for (const char* prune : {"left-corner", "none"}) {
        for (const int threads : {1, 2}) {
          const std::string command =
              fmt::format(R"(troupe test "$TROUPE_DATA"/{0}.cfg "$TROUPE_DATA"/{0}_sentences.txt )"
                          "--placement {1} --prune {2} --threads {3}",
                          name, placement, prune, threads);
          CAPTURE(command);
          CHECK(run(command).out == fmt::format("{} passed, 0 failed\n", sentences));
        }
      }
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "every engine prints what the network does for large grammars") {
  if (!have_data()) return;
  for (const std::string name : {"large/atis", "large/commandtalk", "tomita/tomita3"}) {
    // As they are, and with each rule's first symbol as its head.
    for (const std::string heads : {"", "/^#/!s/(->|[|]) +/& ^/g"}) {
      const Run network = run(fmt::format(R"(
          LC_ALL=C sed -E '{1}' "$TROUPE_DATA"/{0}.cfg > g.cfg
          grep -a '^[0-9]' "$TROUPE_DATA"/{0}_sentences.txt | cut -d: -f2- > in.txt
          troupe parse g.cfg in.txt --format json --placement packed)",
                                          name, heads));
      REQUIRE(lines_of(network.out).size() >= 40);
      for (const EngineEntry& engine : registry()) {
        if (engine.has_agents) continue;
        const Run other =
            run(fmt::format("troupe parse g.cfg in.txt --format json --engine {}", engine.name));
        CHECK_MESSAGE((other.out == network.out && other.error == network.error), name, " ",
                      engine.name);
      }
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "clusters give the published counts") {
  if (!have_data()) return;
  const Nodes nodes(4);
  for (const auto& [name, sentences] : {std::pair{"atis", 98}, {"commandtalk", 162}}) {
    for (const std::size_t size : {1U, 2U, 4U}) {
      for (const char* split : {"sentences", "agents", "positions"}) {
        for (const char* placement : {"occurrence", "packed"}) {
          const std::string command = fmt::format(
              R"(troupe test "$TROUPE_DATA"/large/{0}.cfg "$TROUPE_DATA"/large/{0}_sentences.txt )"
              "--nodes {1} --split {2} --placement {3}",
              name, nodes.list(size), split, placement);
          CAPTURE(command);
          CHECK(run(command).out == fmt::format("{} passed, 0 failed\n", sentences));
        }
      }
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "treebank sentences get their best weights, alike on every host") {
  if (!have_data()) return;
  const Nodes nodes(2);
  for (const char* grammar : {"plain", "parent"}) {
    for (const int length : {10, 20, 40, 60, 120}) {
      const std::string command = fmt::format(
          R"(troupe parse "$TROUPE_DATA"/treebank/{{{}.pcfg,len{}.txt}} --format json --best 3 )",
          grammar, length);
      CAPTURE(command);
      const std::string expected = run(command + "--placement packed --threads 1").out;
      const auto results = lines_of(expected);
      const auto best = lines_of(
          run(fmt::format(R"(cat "$TROUPE_DATA"/treebank/len{}.{}.best)", length, grammar)).out);
      REQUIRE((!best.empty() && results.size() == best.size()));
      for (std::size_t i = 0; i < best.size(); ++i)
        CHECK(std::abs(nlohmann::json::parse(results[i])["log_weights"][0].get<double>() -
                       std::stod(best[i])) < 1e-6);
      CHECK(run(command + "--placement packed --threads 6").out == expected);
      CHECK(run(command + "--split positions --nodes " + nodes.list()).out == expected);
      if (length <= 60) CHECK(run(command).out == expected);
      if (length <= 20) CHECK(run(command + "--engine intersect").out == expected);
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "the simulator gives the published counts") {
  if (!have_data()) return;
  for (const std::string name : {"large/atis", "large/commandtalk", "tomita/tomita3"}) {
    const Run result = run(fmt::format(R"(
        grep -a '^[0-9]' "$TROUPE_DATA"/{0}_sentences.txt > suite && test -s suite &&
        cut -d: -f2- suite | troupe simulate "$TROUPE_DATA"/{0}.cfg --overlap --threads 2 |
          awk '$1 == "trees" {{ print $2 }}' | diff - <(awk -F' *:' '{{ print $1 }}' suite))",
                                       name));
    CHECK_MESSAGE(result.status == 0, name);
  }
}

TEST_CASE_FIXTURE(Workspace, "the best tree is as probable as that of NLTK's ViterbiParser") {
  if (!have_data()) return;
  for (const std::string name : {"basque1", "basque2", "spanish1", "spanish2"}) {
    const Run result = run(R"(/usr/bin/python3 "$SOURCE/tests/apps/cli/viterbi_peer.py" )"
                           R"("$TROUPE_DATA"/nltk-samples/)" +
                           name + ".pcfg");
    REQUIRE(result.error.empty());
    CHECK(std::stoi(result.out) > 30);
  }
}

TEST_CASE_FIXTURE(Workspace, "process models and the treebank's LCFRS give their verdicts") {
  if (!have_data()) return;
  const Run result = run(R"(set -e; cd "$TROUPE_DATA"
    for name in a22 a42 fines receipt sepsis; do troupe test process/$name.cfg process/${name}_traces.txt; done
    for engine in lcfrs intersect; do troupe test lcfrs/alpino.lcfrs lcfrs/alpino_sentences.txt --engine $engine; done
    troupe parse process/running-example.{ptml,xes,csv} --format count)");
  CHECK(result.out ==
        "953 passed, 0 failed\n1000 passed, 0 failed\n231 passed, 0 failed\n116 passed, 0 "
        "failed\n846 passed, 0 failed\n156 passed, 0 failed\n156 passed, 0 failed\n" +
            repeated("1\n", 12));
}

TEST_CASE_FIXTURE(Workspace, "recognisers' lattices have their published numbers of paths") {
  if (!have_data()) return;
  write("any", "S -> S ~'.+' |");
  for (const std::string engine : {"intersect", "network"}) {
    CHECK(run(R"(for file in "$TROUPE_DATA"/lattices/{AMI*,kaldi*,sphinx4-correct*,theanolm*}; do
                   troupe intersect any --lattice "$file" --format count --engine )" +
              engine + "; done")
              .out == "690\n8783627\n11\n232\n32\n");
  }
}

TEST_CASE_FIXTURE(Workspace, "other tools' grammars parse, directly and converted") {
  if (!have_data()) return;
  for (const auto& [file, text, count] :
       {std::tuple{"c11-degener.y",
                   "INT IDENTIFIER ( ) { IF ( IDENTIFIER ) IF ( IDENTIFIER ) ; ELSE ; }", "2\n"},
        {"c11-jourdan-pottier.y", "INT NAME VARIABLE SEMICOLON EOF", "1\n"},
        {"pocketsphinx-cards.gram", "ace of spades", "1\n"},
        {"pocketsphinx-goforward.gram", "go forward ten meters", "2\n"},
        {"treetools-discont.rcg", "Who did Fritz tell Hans that Manfred likes ?", "1\n"}}) {
    const Run result = run(
        fmt::format(R"(g="$TROUPE_DATA"/foreign/{0}; troupe parse "$g" --text '{1}' --format count
      troupe convert "$g" | troupe parse - --text '{1}' --format count)",
                    file, text));
    const std::string context = file + (": " + result.error);
    CHECK_MESSAGE(result.out == repeated(count, 2), context);
  }
}

TEST_CASE_FIXTURE(Workspace, "NLTK's sample grammars mean what they mean in NLTK") {
  if (!have_data()) return;
  const Run result = run(
      R"(for file in "$TROUPE_DATA"/nltk-samples/*.{cfg,pcfg}; do /usr/bin/python3 "$SOURCE/tests/apps/cli/meaning_peer.py" "$file"; done)");
  CHECK(result.error == "");
  CHECK(lines_of(result.out).size() == 11);
  CHECK(
      contains(run(R"(troupe check "$TROUPE_DATA"/nltk-samples/feat0.fcfg)").out, "with features"));
}
