// The network on simulated machines.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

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

/// All that must not depend on the scheduler.
std::string committed(const Round& round) {
  std::string text;
  for (const Timing& each : round.sentences) {
    text += fmt::format("{} {} {} {} [{}] {} {} {} {} {}\n", each.count,
                        each.first_tree.value_or(0), each.first_height.value_or(0),
                        each.last_tree.value_or(0), fmt::join(each.tree_times, " "),
                        each.totals.work, each.totals.finish, each.totals.critical_path,
                        each.totals.cancellations, each.totals.kernel_stats.committed);
  }
  for (const AgentLoad& load : round.busiest)
    text += fmt::format("{}:{} ", raw(load.agent), load.work);
  for (const HandledMessage& each : round.handlings) {
    text += fmt::format("{}-{}@{}:{}-{} ", each.start, each.end, raw(each.message.target),
                        raw(each.message.from), raw(each.message.to));
  }
  return text + fmt::format("{}", fmt::join(round.activity.work(), " "));
}

Setup random_setup(Random& random) {
  Setup setup{.pruned = random.chance(40),
              .most_messages = 20'000,
              .wants_activity = true,
              .wants_handlings = true};
  setup.machine = {.processors = random.chance(30) ? 0 : 1 + random.below(12),
                   .topology = static_cast<Topology>(random.below(4)),
                   .width = random.below(4),
                   .mapping = static_cast<Mapping>(random.below(5)),
                   .seed = random.below(9),
                   .send_cost = random.below(2),
                   .message_cost = random.below(4),
                   .hop_cost = random.below(3),
                   .local_cost = random.below(2),
                   .word_delay = random.chance(50) ? 0 : random.below(9),
                   .eliminate_type1 = random.chance(40)};
  for (const auto cost : cost_of_role) setup.machine.handle_costs.*cost = 1 + random.below(3);
  return setup;
}

Setup under(Setup setup, Scheduler scheduler, Time window = 0) {
  setup.schedule = {scheduler, window};
  return setup;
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
    const auto parser = network::make_parser(
        {&*wiring}, [] { return std::make_unique<network::QueueTransport>(); });
    parser->parse(tokens_of(*language, words));
    finish(*parser);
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
  kernel::KernelStats optimistic;
  for (unsigned seed = 0; seed < scaled(900); ++seed) {
    Random random(seed);
    const Subject subject(random);
    Setup setup = random_setup(random);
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
    REQUIRE(expected.totals.critical_path <= expected.totals.finish);
    REQUIRE(committed(run(Scheduler::rollback_check, executor)) == committed(expected));
    REQUIRE(committed(run(Scheduler::timewarp, actors)) == committed(expected));
    const Round warped = run(Scheduler::timewarp, executor);
    REQUIRE(committed(warped) == committed(expected));
    optimistic += warped.totals.kernel_stats;
  }
  CHECK(optimistic.rollbacks > scaled(1000));
  CHECK(optimistic.anti_messages > scaled(1000));
}

TEST_CASE("simulated edits equal a fresh parse, under every scheduler") {
  Totals optimistic;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(seed);
    const Subject subject(random);
    Setup setup = random_setup(random);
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
