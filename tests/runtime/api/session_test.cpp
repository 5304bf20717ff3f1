#include <doctest/doctest.h>

#include <atomic>
#include <set>
#include <thread>

#include "tests/support/answers.hpp"
#include "tests/support/edits.hpp"
#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "troupe/troupe.hpp"

namespace t = troupe::testing;
using t::Words;
using troupe::Grammar;
using troupe::Parser;
using troupe::Session;
using troupe::Status;

namespace {

using Seen = std::multiset<std::tuple<std::string, std::size_t, std::size_t>>;

troupe::Observer mirror_into(Seen& seen) {
  return [&seen](const troupe::TreeEvent& event) {
    const std::tuple tree{std::string(event.symbol), event.from, event.to};
    if (event.appeared) {
      seen.insert(tree);
    } else if (seen.extract(tree).empty()) {
      throw std::logic_error("a tree was withdrawn that had not appeared");
    }
  };
}

Words spelled(const std::vector<troupe::Tree>& trees) {
  Words texts;
  for (const auto& tree : trees) texts.push_back(tree.str());
  return texts;
}

std::size_t fewest_pieces(const t::Grammar& grammar, const Words& words) {
  const t::Reference reference(grammar, words);
  std::vector<std::size_t> needed(words.size() + 1);
  for (std::size_t to = 1; to <= words.size(); ++to) {
    needed[to] = needed[to - 1] + (words[to - 1].empty() ? 0 : 1);
    for (std::size_t from = 0; from < to; ++from) {
      for (const t::Symbol symbol : grammar.nonterminals()) {
        if (reference.derives({symbol, from, to}))
          needed[to] = std::min(needed[to], needed[from] + 1);
      }
    }
  }
  return needed.back();
}

void check_state(const t::Grammar& grammar, const Words& words, const troupe::State& state) {
  const Words prefix = t::before_first_gap(words);
  const bool viable = t::Reference::viable(grammar, prefix);
  const std::string count = t::Reference(grammar, words).count();
  CHECK(state.length == words.size());
  CHECK(state.count == count);
  CHECK(state.next == (viable ? t::Reference::viable_prefix(grammar, prefix).second : Words{}));
  const Status open = viable ? Status::incomplete : Status::dead;
  CHECK(state.status == (count == "0" ? open : Status::complete));
}

struct Typist {
  Words words;
  Seen seen;
  std::optional<Session> session;
};

void check_typist(const Parser& parser, const t::Grammar& grammar, Typist& typist) {
  CAPTURE(t::joined(typist.words));
  check_state(grammar, typist.words, typist.session->state());
  CHECK(typist.session->pieces().size() == fewest_pieces(grammar, typist.words));
  if (t::before_first_gap(typist.words) == typist.words) {
    CHECK(spelled(typist.session->trees()) ==
          spelled(parser.parse(t::joined(typist.words)).trees()));
  }
  Seen fresh;
  Session again = parser.session(mirror_into(fresh));
  for (std::size_t at = typist.words.size(); at-- > 0;) {
    if (!typist.words[at].empty()) again.put(at, typist.words[at]);
  }
  again.state();
  CHECK(typist.seen == fresh);
}

Grammar english() { return Grammar::load(t::source_path("configs/grammars/english.cfg")); }

}  // namespace

TEST_CASE("overlapping sessions equal a fresh parse, with edits sent without waiting") {
  for (unsigned seed = 0; seed < t::scaled(40) * t::all_setups(1).size(); ++seed) {
    t::Random random(5000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    const auto language = t::language_of(text);
    const auto setups = t::all_setups(1 + seed / 7 % 3);
    const Parser parser(Grammar::from_text(text), setups[seed % setups.size()]);
    std::array<Typist, 3> typists;
    for (Typist& typist : typists) typist.session = parser.session(mirror_into(typist.seen));
    const std::size_t patience = seed / setups.size() % 2 == 0 ? 100 : 15;
    for (int step = 0; step < 60; ++step) {
      Typist& typist = typists.at(random.below(typists.size()));
      t::RandomEdit(random, typist.words).apply_to(*typist.session);
      if (random.chance(patience)) check_typist(parser, language->grammar, typist);
    }
  }
}

TEST_CASE("a backspace overtakes work that is still running") {
  for (const troupe::Options& options : t::all_setups(2)) {
    // Parsing all these words would take 10^11 joins.
    Session session = Parser(Grammar::from_text("S -> S S | 'a'"), options).session();
    for (int i = 0; i < 10'000; ++i) session.push("a");
    for (int i = 0; i < 9'996; ++i) session.pop();
    CHECK(session.state().count == "5");
  }
}

TEST_CASE("a bad edit throws, and changes nothing") {
  Session session = Parser(english()).session();
  CHECK_THROWS_AS(session.pop(), troupe::Error);
  session.push("I");
  session.state();
  CHECK_THROWS_AS(session.push(""), troupe::Error);
  CHECK_THROWS_AS(session.insert(0, "two words"), troupe::Error);
  CHECK_THROWS_AS(session.put(SIZE_MAX, "ran"), troupe::LimitError);
  CHECK_THROWS_AS(session.erase(1), troupe::Error);
  CHECK_THROWS_AS(session.remove(1), troupe::Error);
  const troupe::State state = session.state();
  CHECK(state.length == 1);
  CHECK(state.messages + state.anti_messages == 0);
  session.reset();
  CHECK(session.state().next == Words{"I", "a", "the"});
}

TEST_CASE("pieces cover a dead sentence, and trees can be walked") {
  Session session = Parser(english()).session();
  for (const auto& word : t::words_of("with a girl (um) I ran")) session.push(word);
  const auto pieces = session.pieces();
  CHECK(spelled(pieces) ==
        Words{"(PP (P with) (NP (Det a) (N girl)))", "-LRB-um-RRB-", "(S (NP I) (VP (V ran)))"});
  CHECK(pieces.at(1).label() == "(um)");
  const troupe::Tree phrase = pieces.at(0).children().at(1);
  CHECK(std::tuple(phrase.label(), phrase.from(), phrase.to()) == std::tuple("NP", 1, 3));
  CHECK(phrase.str() == "(NP (Det a) (N girl))");
  CHECK(phrase.children().at(1).children().at(0).is_word());
}

TEST_CASE("an observer that throws fails its sentence until the next edit") {
  for (const troupe::Options& options : t::all_setups(2)) {
    Session session = Parser(english(), options).session([](const troupe::TreeEvent& event) {
      if (event.symbol == "N") throw std::runtime_error("no nouns");
    });
    for (const char* word : {"I", "saw", "a", "man"}) session.push(word);
    CHECK_THROWS_WITH(session.state(), "no nouns");
    session.pop();
    session.pop();
    CHECK(session.state().count == "1");
  }
}

TEST_CASE("threads share a parser") {
  const Parser parser(english(), {.threads = 2});
  std::atomic<int> right = 0;
  {
    std::array<std::jthread, 4> threads;
    for (auto& thread : threads) {
      thread = std::jthread([&] {
        for (int i = 0; i < 50; ++i)
          right += parser.parse("I saw a man in a park").count() == "2" ? 1 : 0;
      });
    }
  }
  CHECK(right == 200);
}

TEST_CASE_FIXTURE(t::Workspace, "the voice example runs") {
  const auto lines =
      t::lines_of(run(R"("$BUILD/examples/voice" "$SOURCE/configs/grammars/home.cfg")").out);
  REQUIRE(lines.size() == 6);
  CHECK(lines[0] == "heard a door in words 1-4");
  CHECK(lines[1] == "complete");
  CHECK(lines[2] == "forget a door in words 1-4");
  CHECK(lines[3] == "now expecting: back front garage");
  CHECK(t::contains(lines[5], "(Door back door))) (When at sunset)"));
}
