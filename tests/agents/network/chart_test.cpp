// What comes from a chart on demand equals what comes from a whole forest, to the last digit: on
// lanes of every width, in shards, in small blocks, and with messages in a random order.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "agents/engine/engine.hpp"
#include "agents/network/row_arena.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/residues.hpp"
#include "forest/render/brackets.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_shards.hpp"
#include "tests/support/random_transport.hpp"

using namespace troupe::testing;

namespace {

using Reading = network::ChartOptions::Reading;

std::string spelled_extract(const Grammar& grammar, const Answers& answers) {
  std::string text = answers.count;
  if (answers.total_weight) {
    text += fmt::format(" {:a} {}", answers.total_weight->log,
                        answers.total_weight->diverges.value_or(""));
  }
  for (const Tree& tree : answers.trees) text += '\n' + brackets(grammar, tree);
  return text + fmt::format("\n{:a}", fmt::join(answers.log_weights, " "));
}

/// `extracts` counts the sentences that were answered without a forest.
std::string answer_to(const Demand& demand, SentenceParser& parser, const Language& language,
                      const Words& words, std::size_t& extracts) {
  const std::vector<Token> tokens = tokens_of(language, words);
  auto* const chart = parser.as<ChartAnswering>();
  if (chart != nullptr) chart->expect(demand);
  parser.parse(tokens);
  std::string text;
  try {
    run_to_end(parser);
    if (const std::optional<Answers> answers =
            chart == nullptr ? std::nullopt : chart->take_answers()) {
      text = spelled_extract(language.grammar, *answers);
      ++extracts;
    } else if (parser.forest().roots.empty()) {
      const ViablePrefix viable_prefix = parser.viable_prefix();
      text = fmt::format("{} {}", viable_prefix.length,
                         joined(names_of(language.grammar, viable_prefix.next)));
    } else {
      text = spelled_extract(language.grammar,
                             answers_from(language.grammar, parser.take_forest(), demand));
    }
  } catch (const troupe::Error& error) {
    text = error.what();
  }
  parser.release();
  return text;
}

/// Some grammars get few distinct weights, for ties, zeros, and sums that diverge.
std::string reweighted(std::string text, Random& random) {
  const std::vector<Words> palettes{
      {"1"}, {"0.5", "0.25"}, {"0", "0.5", "0.1", "1"}, {"0.1", "10", "0.3", "0.3"}};
  const std::size_t palette = random.below(2 * palettes.size());
  for (std::size_t at = 0;
       palette < palettes.size() && (at = text.find('[', at)) != std::string::npos;) {
    ++at;
    text.replace(at, text.find(']', at) - at,
                 palettes[palette][random.below(palettes[palette].size())]);
  }
  return text;
}

/// Rules of two or three symbols, so that most spans have trees, and counts grow large.
std::string dense_grammar(Random& random) {
  const std::string_view names = "SABC";
  std::string text;
  for (std::size_t left = 0; left < names.size(); ++left) {
    const auto add = [&](const std::string& right) {
      text += fmt::format("{} -> {} [0.{:03}]\n", names[left], right, 1 + random.below(200));
    };
    const auto name = [&] {
      return random.chance(10) ? "'a'" : std::string(1, names[random.below(4)]);
    };
    for (const char* word : {"'a'", "'b'", "'c'"}) add(word);
    for (std::size_t rules = 2 + random.below(2); rules > 0; --rules)
      add(fmt::format("{} {} {}", name(), name(), random.chance(20) ? name() : ""));
    if (random.chance(30)) add(std::string(1, names[random.below(4)]));
    if (random.chance(4)) add("");
  }
  return text;
}

/// Several set-ups of the network for one grammar, and an engine that always makes a forest.
class Variants {
 public:
  Variants(const std::string& text, Random& random, bool with_transports)
      : language_(language_of(text)),
        fused_(*language_, network::Wiring::Shape::fused),
        other_(*language_, static_cast<network::Wiring::Shape>(random.below(3))),
        engine_(choose_engine("intersect", language_->grammar).compile({*language_})),
        plain_(engine_->make_parser({})) {
    const auto seed = static_cast<unsigned>(random.below(1000));
    const auto add = [&](const network::Wiring& wiring, bool packed,
                         network::ChartOptions options) {
      const network::SentenceContext context{
          .wiring = &wiring, .pruned = random.chance(70), .block = 1U << random.below(7)};
      variants_.push_back(
          network::make_parser(context, {[seed] { return std::make_unique<RandomTransport>(seed); },
                                         packed, std::move(options)}));
    };
    for (const network::lanes::VectorWidth& width : network::lanes::widths())
      add(fused_, true,
          {std::make_shared<RandomShards>(fused_, 1 + random.below(4), seed, &width), &width,
           Reading::lanes});
    add(fused_, true, {});
    if (!with_transports) return;
    add(fused_, true,
        {std::make_shared<RandomShards>(fused_, 2, seed), nullptr, Reading::deferred});
    add(other_, false, {.reading = Reading::lanes});
  }

  const Grammar& grammar() const { return language_->grammar; }

  /// Returns the answer, which all must give.
  std::string compare(const Words& words, const Demand& demand, std::size_t& extracts) const {
    CAPTURE(joined(words));
    std::string expected = answer_to(demand, *plain_, *language_, words, extracts);
    for (std::size_t variant = 0; variant < variants_.size(); ++variant) {
      CAPTURE(variant);
      REQUIRE(answer_to(demand, *variants_[variant], *language_, words, extracts) == expected);
    }
    return expected;
  }

 private:
  std::shared_ptr<const Language> language_;
  network::Wiring fused_;
  network::Wiring other_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<SentenceParser> plain_;
  std::vector<std::unique_ptr<SentenceParser>> variants_;
};

Demand random_demand(Random& random) {
  return Demand::listing(1 + random.below(random.chance(80) ? 4 : 30), random.chance(65),
                         random.chance(85), random.chance(85));
}

}  // namespace

TEST_CASE("answers from a chart equal those from a forest, on random grammars") {
  std::size_t extracts = 0;
  std::map<std::string, unsigned> seen;
  for (unsigned seed = 0; seed < scaled(3200); ++seed) {
    Random random(seed);
    const std::string text = reweighted(random.grammar(), random);
    CAPTURE(text);
    const Variants variants(text, random, true);
    for (int i = 0; i < 3; ++i) {
      const std::string answer = variants.compare(random.sentence(variants.grammar(), 10),
                                                  random_demand(random), extracts);
      for (const char* kind : {"inf 0x", "inf -0x", "inf inf", " -inf", "diverge"})
        seen[kind] += contains(answer, kind) ? 1U : 0U;
    }
  }
  CHECK(extracts > scaled(16000));
  for (const auto& kind : seen) CHECK_MESSAGE(kind.second >= scaled(16), kind.first);
}

TEST_CASE("the same holds in dense charts, with counts of many digits") {
  std::size_t extracts = 0;
  unsigned large = 0;
  for (unsigned seed = 0; seed < scaled(96); ++seed) {
    Random random(seed);
    const std::string text = reweighted(dense_grammar(random), random);
    CAPTURE(text);
    Words words(seed % 16 == 15 ? 70 : 14 + random.below(14));
    for (std::string& word : words) word = std::string(1, "abc"[random.below(3)]);
    const std::string answer =
        Variants(text, random, words.size() < 20).compare(words, random_demand(random), extracts);
    if (answer.find_first_not_of("0123456789") > 17) ++large;
  }
  CHECK(extracts > scaled(300));
  CHECK(large > scaled(8));
}

TEST_CASE("weights far below the smallest double are summed and ranked on lanes") {
  Random random(1);
  std::size_t extracts = 0;
  const std::string answer =
      Variants("S -> S S [1e-200] | 'a' [1e-100]", random, false)
          .compare(Words(12, "a"), Demand::listing(2, true, true, true), extracts);
  const double total = std::log(58'786) + 11 * std::log(1e-200) + 12 * std::log(1e-100);
  CHECK(answer.starts_with("58786 "));
  CHECK(std::strtod(answer.c_str() + 6, nullptr) == doctest::Approx(total).epsilon(1e-14));
}

TEST_CASE("a filtered forest gives the same answers when its nodes are deferred") {
  std::size_t extracts = 0;
  for (unsigned seed = 0; seed < scaled(800); ++seed) {
    Random random(seed);
    const std::string text = reweighted(random.grammar(), random);
    const auto language = language_of(text);
    const RandomDenials denials(random, language->grammar);
    CAPTURE(text);
    CAPTURE(denials.text());
    const Oracle oracle(*language, denials.semantics(*language));
    const Words words = random.sentence(language->grammar, 7);
    const Demand demand = random_demand(random);
    CAPTURE(joined(words));
    std::set<std::string> answers;
    // These are the wirings and pruning modes that the placements use.
    for (const auto shape : {network::Wiring::Shape::fused, network::Wiring::Shape::delegated,
                             network::Wiring::Shape::occurrences}) {
      const network::Wiring wiring(*language, shape, &oracle);
      const auto parser = network::make_parser(
          {.wiring = &wiring, .pruned = shape != network::Wiring::Shape::occurrences},
          network::ParserSetup{
              [seed] { return std::make_unique<RandomTransport>(seed); },
              false,
              {.reading = wiring.fused() ? Reading::by_density : Reading::deferred}});
      answers.insert(answer_to(demand, *parser, *language, words, extracts));
    }
    REQUIRE(answers.size() == 1);
  }
  CHECK(extracts > scaled(400));
}

TEST_CASE("a chart's items are quadratic, and later shards hold only their own") {
  const auto language = language_of("E -> E '+' E | 'a'");
  const network::Wiring wiring(*language, network::Wiring::Shape::fused);
  const auto fill = [&](std::size_t operators, network::Range own) {
    const std::vector<Token> tokens =
        tokens_of(*language, words_of("a" + repeated(" + a", operators)));
    network::Recognizer recognizer(wiring);
    recognizer.begin(tokens, own, true, network::StartBlocks());
    while (recognizer.chart().filled() <= tokens.size()) recognizer.fill_column();
    return std::pair(recognizer.chart().items.size(), recognizer.work().derivations);
  };
  const auto [items, derivations] = fill(400, {0, 801});
  // A packed node of three of the 402 places around the operands, and a join for each operator
  // after a tree.
  CHECK(derivations == 402 * 401 * 400 / 6 + 401 * 400 / 2);
  CHECK(items < 10'000);
  CHECK(fill(400, {400, 801}).first < items / 3);
}

TEST_CASE("shards get neighbouring starts, and the early ones fewer") {
  for (const std::uint32_t length : {2U, 3U, 40U, 120U, 5000U}) {
    for (const std::size_t shards : {2U, 3U, 16U}) {
      const std::vector<std::uint32_t> firsts = network::divide_starts(length, shards, 64);
      CHECK((firsts.size() > 1 && firsts.size() <= shards && firsts.front() == 0 &&
             firsts.back() < length));
      CHECK(std::ranges::adjacent_find(firsts, std::greater_equal()) == firsts.end());
      CHECK(2 * firsts[1] <= length + 1);
    }
  }
}

TEST_CASE("a count is restored from its residues") {
  const std::vector<std::uint32_t> primes = counting_primes(0, 3);
  CHECK(primes == std::vector<std::uint32_t>{134'217'689, 134'217'649, 134'217'617});
  const auto residue = [&](std::size_t i) {
    return static_cast<std::int64_t>(UINT64_MAX % primes[i]);
  };
  CHECK(count_with_residues(std::array{residue(0), residue(1) - primes[1], residue(2)}) ==
        "18446744073709551615");
}

// The sanitizers end the process at an allocation that cannot succeed.
#ifndef TROUPE_SANITIZED
TEST_CASE("rows that the system refuses are not charged to the account") {
  const Budget::Limits limits{.memory = std::make_shared<MemoryAccount>(
                                  nullptr, MemoryAccount::Kind::group, std::size_t{1} << 62U)};
  const ScopedBudget budget(limits);
  CHECK_THROWS_AS(network::RowArena().allocate(std::size_t{1} << 56U), std::bad_alloc);
  CHECK(ScopedBudget::bytes() < 1 << 20);
}
#endif
