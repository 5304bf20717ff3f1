// The network on simulated machines.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "agents/engine/edit_buffer.hpp"
#include "forest/queries/counter.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "simulation/machine/layout.hpp"
#include "simulation/machine/simulator.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/edits.hpp"
#include "tests/support/paper_machine.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/random_executor.hpp"
#include "tests/support/simulations.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;
using namespace troupe::detail::simulation;
using kernel::Scheduler;
using network::Wiring;
using troupe::Machine;
using troupe::Mapping;
using troupe::Topology;

namespace {

constexpr const char* two_words = "S -> A B\nA -> 'a'\nB -> 'b'";

Round simulate(const Wiring& wiring, const Setup& setup, kernel::Executor& executor,
               const std::vector<Words>& sentences) {
  std::vector<std::vector<Token>> tokens(sentences.size());
  std::ranges::transform(sentences, tokens.begin(),
                         [&](const Words& words) { return tokens_of(wiring.language(), words); });
  return Simulator(wiring, setup, executor).parse(tokens);
}

Timing timing_of(std::string_view grammar, std::string_view sentence, const Setup& setup) {
  const auto language = language_of(grammar);
  RandomExecutor executor(2, 1);
  return simulate({*language, Wiring::Shape::occurrences}, setup, executor, {words_of(sentence)})
      .sentences[0];
}

/// A random grammar, now and then with restrictions.
struct Subject {
  explicit Subject(Random& random)
      : text(random.grammar()), language(language_of(text)), denials(random, language->grammar) {
    if (random.chance(30)) oracle.emplace(*language, denials.semantics(*language));
    wiring.emplace(*language, Wiring::Shape::occurrences, oracle ? &*oracle : nullptr);
  }

  bool has_cycles() const {
    bool found = false;
    for (const Symbol symbol : language->grammar.nonterminals())
      found |= language->analysis.cyclic(symbol);
    return found;
  }

  /// The brute-force count; with restrictions, that of the parser, which has its own tests.
  std::string count(const Words& words) const {
    if (!oracle) return Reference(language->grammar, words).count();
    const auto parser = network::make_parser({&*wiring}, network::make_queue_transport);
    parser->parse(tokens_of(*language, words));
    run_to_end(*parser);
    return TreeCounter().count(parser->forest());
  }

  std::string text;
  std::shared_ptr<const Language> language;
  RandomDenials denials;
  std::optional<Oracle> oracle;
  std::optional<Wiring> wiring;
};

void perform(const RandomEdit& edit, EditBuffer& buffer) {
  switch (edit.kind) {
    case RandomEdit::Kind::push: buffer.push(edit.word); break;
    case RandomEdit::Kind::pop: buffer.pop(); break;
    case RandomEdit::Kind::put: buffer.put(edit.at, edit.word); break;
    case RandomEdit::Kind::erase: buffer.erase(edit.at); break;
    case RandomEdit::Kind::insert: buffer.insert(edit.at, edit.word); break;
    case RandomEdit::Kind::remove: buffer.remove(edit.at);
  }
}

}  // namespace

TEST_CASE("times on small machines are as worked out by hand") {
  const auto first = [](const Machine& machine, bool each_tree = true) {
    return timing_of(two_words, "a b", {.machine = machine, .each_tree = each_tree})
        .first_tree.value_or(0);
  };
  CHECK(first({}) == 11);
  CHECK(first({}, false) == 11);
  CHECK(first({.word_delay = 100}) == 109);
  CHECK(first({.eliminate_type1 = true}) == 7);
  CHECK(first({.processors = 1, .local_cost = 0}) == 10);
  CHECK(first({.message_cost = 10}) == 56);
  CHECK(first({.handle_costs = {1, 5, 1, 1, 1}}) == 19);
  CHECK(first({.send_cost = 1}) == 16);

  const Timing timing = timing_of(two_words, "a b", {});
  CHECK(timing.first_height == 2);
  CHECK(timing.totals.work == 10);
  CHECK(timing.totals.critical_path == 11);
}

TEST_CASE("packed trees are all there when the forest's last derivation is") {
  // The root is made at once. A's longer derivation ends three rules later, and sends nothing.
  const Timing timing = timing_of("S -> A\nA -> 'a' | B\nB -> C\nC -> D\nD -> 'a'", "a", {});
  CHECK(timing.count == "2");
  CHECK(timing.first_tree == 9);
  CHECK(timing.first_height == 2);
  CHECK(timing.last_tree == 19);
}

TEST_CASE("a message pays for each hop") {
  const auto language = language_of(two_words);
  const Wiring wiring(*language, Wiring::Shape::occurrences);
  const auto latency = [&](Topology topology, std::uint32_t from, std::uint32_t to) {
    return Interconnect({.topology = topology, .width = 8, .hop_cost = 10}, 32).latency(from, to);
  };
  CHECK(latency(Topology::full, 0, 31) == 11);
  CHECK(latency(Topology::mesh, 0, 31) == 101);
  CHECK(latency(Topology::torus, 0, 31) == 21);
  CHECK(latency(Topology::hypercube, 0, 31) == 51);
  CHECK(latency(Topology::mesh, 9, 9) == 1);

  const auto processors = [&](Mapping mapping) {
    const Setup setup{.machine = {.processors = 3, .mapping = mapping}};
    const MachineLayout layout(setup, {&wiring}, 1);
    std::string all;
    for (const network::AgentId agent : wiring.ids())
      all += std::to_string(layout[agent].processor);
    return all;
  };
  CHECK(processors(Mapping::round_robin) == "01201201");
  CHECK(processors(Mapping::block) == "00011122");
  CHECK(processors(Mapping::rule) == "01112200");
}

TEST_CASE("the default machine is the paper's, unit for unit") {
  std::size_t ambiguous = 0;
  for (unsigned seed = 0; seed < scaled(400); ++seed) {
    Random random(seed);
    // A unit rule only leads down the alphabet, so there is no cycle.
    const std::string symbols = "ABCab";
    std::string text;
    for (std::size_t rule = 0; rule < 9; ++rule) {
      text += symbols.substr(rule % 3, 1) + " ->";
      const std::size_t length = rule < 3 ? 1 : 1 + random.below(3);
      for (std::size_t i = 0; i < length; ++i) {
        const std::size_t least = length > 1 ? 0 : rule % 3 + 1;
        const std::size_t pick = least + random.below(5 - least);
        text += fmt::format(fmt::runtime(pick < 3 ? " {}" : " '{}'"), symbols[pick]);
      }
      text += '\n';
    }
    const auto language = language_of(text);
    const Words words = random.sentence(language->grammar, 7);
    const auto expected = run_paper_machine(language->grammar, words);
    if (!expected) continue;
    CAPTURE(text);
    CAPTURE(joined(words));
    const Timing found = timing_of(text, joined(words), {.each_tree = true});
    REQUIRE(found.tree_times == expected->tree_times);
    REQUIRE(found.first_height.value_or(0) == expected->first_height);
    REQUIRE(found.totals.kernel_stats.committed == expected->events);
    REQUIRE(found.totals.finish == expected->finish);
    if (found.tree_times.size() > 2) ++ambiguous;
  }
  CHECK(ambiguous > scaled(30));
}

TEST_CASE("every scheduler commits the same on random grammars and machines") {
  ActorRuntime runtime(2);
  ActorExecutor actors(runtime);
  std::array<kernel::KernelStats, 2> optimistic;  // the second where links queue
  for (unsigned seed = 0; seed < scaled(900); ++seed) {
    Random random(seed);
    const Subject subject(random);
    Setup setup = random_setup(random, subject.wiring->size());
    setup.each_tree = !subject.has_cycles() && random.chance(60);
    std::vector<Words> sentences(1 + random.below(3));
    for (Words& words : sentences) words = random.sentence(subject.language->grammar, 5);
    CAPTURE(seed);
    RandomExecutor executor(2 + random.below(3), seed);
    const auto run = [&](Scheduler scheduler, kernel::Executor& on) {
      return simulate(*subject.wiring, under(setup, scheduler, random.below(50)), on, sentences);
    };
    Round expected;
    try {
      expected = run(Scheduler::sequential, executor);
    } catch (const troupe::LimitError&) {
      CHECK_THROWS_AS(run(Scheduler::timewarp, executor), troupe::LimitError);
      continue;
    }
    for (std::size_t i = 0; i < sentences.size(); ++i) {
      REQUIRE(expected.sentences[i].count == subject.count(sentences[i]));
    }
    const Totals warped = require_schedulers_agree(expected, run, executor, actors);
    optimistic.at(warped.link_wait > 0 ? 1 : 0) += warped.kernel_stats;
  }
  for (const kernel::KernelStats& stats : optimistic) {
    CHECK(stats.rollbacks > scaled(500));
    CHECK(stats.anti_messages > scaled(500));
  }
}

TEST_CASE("the critical path does not depend on the queues") {
  for (unsigned seed = 0; seed < scaled(300); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Subject subject(random);
    Setup setup = random_setup(random, subject.wiring->size());
    setup.each_tree = !subject.has_cycles() && random.chance(50);
    setup.most_messages = 1'000'000;
    Machine& machine = setup.machine;
    machine.local_cost = machine.message_cost;
    machine.hop_cost = 0;
    machine.bandwidth = 0;
    const std::vector<Words> sentences{random.sentence(subject.language->grammar, 4)};
    RandomExecutor executor(2, seed);
    const Time path = simulate(*subject.wiring, setup, executor, sentences).totals.critical_path;
    machine.mapping = Mapping::round_robin;
    for (const unsigned processors : {0U, 1U, 3U}) {
      machine.processors = processors;
      REQUIRE(simulate(*subject.wiring, setup, executor, sentences).totals.critical_path == path);
    }
  }
}

TEST_CASE("a join follows both its partners") {
  // On one processor either part may be handled last, but the path always leads through L.
  for (const char* const rule : {"S -> L B\n", "S -> B L\n"}) {
    const std::string text = std::string(rule) + "B -> 'a'\nL -> M\nM -> N\nN -> 'a'";
    const Timing free = timing_of(text, "a a", {.wants_critical_steps = true});
    const Timing queued = timing_of(text, "a a", {.machine = {.processors = 1}});
    CHECK(queued.totals.critical_path == free.totals.critical_path);
    std::string labels;
    for (const troupe::CriticalStep& step : free.critical_steps) labels += step.label + "; ";
    CHECK(labels.starts_with("manager; N -> 'a'; M -> N; L -> M; S -> "));
  }
}

TEST_CASE("messages queue for a link, as worked out by hand") {
  // The manager sends the word to three agents at once, which are on the last processor.
  const auto totals = [](Machine machine) {
    machine.mapping = Mapping::file;
    std::vector<std::uint32_t> placement(20, static_cast<std::uint32_t>(machine.processors - 1));
    placement[0] = 0;
    return timing_of("S -> 'a' 'x' | 'a' 'y' | 'a' 'z'", "a",
                     {.machine = machine, .each_tree = true, .placement = placement})
        .totals;
  };
  const Totals unlimited = totals({.processors = 2});
  CHECK((unlimited.link_wait == 0 && unlimited.remote_messages == 3 && unlimited.hops == 3));
  // They take the link from 1, 11 and 21. The last comes at 32, and two handlings follow it.
  const Totals narrow = totals({.processors = 2, .bandwidth = 0.5, .message_bytes = 5});
  CHECK((narrow.link_wait == 30 && narrow.queue_wait == 30));
  CHECK(narrow.finish == 35);
  CHECK(narrow.critical_path == 15);
  CHECK(totals({.processors = 2, .bandwidth = 3}).link_wait == 0);
  // Over three links they follow each other, and wait only for the first.
  const Totals far = totals(
      {.processors = 4, .topology = Topology::mesh, .width = 4, .hop_cost = 2, .bandwidth = 0.1});
  CHECK((far.link_wait == 30 && far.hops == 9));
  CHECK(far.finish == 35 + 2 * 10 + 3 * 2);
}

TEST_CASE("a route has as many links as the message pays for") {
  for (const Topology topology : {Topology::mesh, Topology::torus, Topology::hypercube}) {
    const Machine machine{.topology = topology, .width = 4};
    const Interconnect links(machine, 19);
    for (std::uint32_t pair = 0; pair < 19 * 19; ++pair) {
      const std::uint32_t to = pair % 19;
      for (std::uint32_t at = pair / 19; at != to;) {
        const std::uint32_t next = links.next_hop(at, to);
        REQUIRE(links.hops(at, next) == 1);
        REQUIRE(links.hops(next, to) == links.hops(at, to) - 1);
        at = next;
      }
    }
  }
}

TEST_CASE("simulated edits equal a fresh parse, under every scheduler") {
  Totals optimistic;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(seed);
    const Subject subject(random);
    Setup setup = random_setup(random, subject.wiring->size());
    setup.each_tree =
        subject.wiring->empty_rules().empty() && !subject.has_cycles() && random.chance(70);
    RandomExecutor executor(2 + random.below(3), seed);
    Simulator sequential(*subject.wiring, under(setup, Scheduler::sequential), executor);
    Simulator checked(*subject.wiring, under(setup, Scheduler::rollback_check), executor);
    Simulator warped(*subject.wiring, under(setup, Scheduler::timewarp, random.below(50)),
                     executor);
    std::vector<Edit> edits;
    EditBuffer buffer(*subject.language, [&](const Edit& edit) { edits.push_back(edit); });
    Words words;
    for (int step = 0; step < 15; ++step, edits.clear()) {
      CAPTURE(seed);
      CAPTURE(step);
      perform(RandomEdit(random, words), buffer);
      const Round expected = sequential.edit(0, edits);
      REQUIRE(expected.sentences[0].count ==
              (before_first_gap(words) == words ? subject.count(words) : "0"));
      REQUIRE(committed(checked.edit(0, edits)) == committed(expected));
      const Round found = warped.edit(0, edits);
      REQUIRE(committed(found) == committed(expected));
      optimistic += found.totals;
    }
  }
  CHECK(optimistic.cancellations > scaled(1000));
  CHECK(optimistic.kernel_stats.rollbacks > scaled(1000));
}

TEST_CASE("a message for each tree meets its limits, and the next sentence is unharmed") {
  const auto language = language_of("S -> S S | 'a' | L\nL -> L | 'b'");
  const Wiring wiring(*language, Wiring::Shape::occurrences);
  RandomExecutor executor(2, 1);
  for (const Scheduler scheduler : {Scheduler::timewarp, Scheduler::sequential}) {
    Simulator simulator(wiring, under({.each_tree = true, .most_messages = 1000}, scheduler),
                        executor);
    const auto parse = [&](const Words& words) {
      return simulator.parse(std::vector(1, tokens_of(*language, words))).sentences[0].count;
    };
    CHECK_THROWS_AS(parse({"b"}), troupe::LimitError);
    CHECK_THROWS_AS(parse(Words(8, "a")), troupe::LimitError);
    CHECK_THROWS_AS(parse(Words(60, "a")), troupe::LimitError);
    CHECK(parse(Words(4, "a")) == "5");
  }
}
