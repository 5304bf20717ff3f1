// Unparsing at the level of the agents, with messages and anti-messages in a random order.

#include <doctest/doctest.h>

#include "agents/network/network_sentence.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/edits.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/random_transport.hpp"

using namespace troupe::testing;
using network::Wiring;

namespace {

/// An editable tag on a random transport that the test can look into.
struct Probed {
  Probed(const network::SentenceContext& context, const std::vector<Token>& tokens, unsigned seed)
      : transport(new RandomTransport(seed)),
        sentence(std::unique_ptr<RandomTransport>(transport)) {
    sentence.begin(context, tokens);
  }

  void settle() {
    while (sentence.advance() != Progress::done) {
    }
    sentence.collect(sentence.roots());
  }

  RandomTransport* transport;
  network::NetworkSentence sentence;
};

void edit_at_random(Random& random, const Language& language, Words& words,
                    network::NetworkSentence& tag) {
  const std::size_t kind = words.empty() ? 0 : random.below(words.size() >= 5 ? 2 : 4);
  const bool grows = words.empty() || kind >= 2;
  const std::size_t last = words.size() - (grows ? 0 : 1);
  const std::size_t at = random.chance(50) ? last : random.below(last + 1);
  const std::string word = random.chance(8) ? "" : random.word();
  const Token token = word.empty() ? Token::any : language.lexicon.token_of(word);
  if (grows) {
    words.insert(words.begin() + static_cast<std::ptrdiff_t>(at), word);
    tag.insert(at, token);
  } else if (kind == 0) {
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(at));
    tag.remove(at);
  } else {
    words[at] = word;
    tag.replace(at, token);
  }
}

void compare(const Grammar& grammar, const Words& words, const Forest& forest,
             const network::NetworkSentence& tag) {
  Answer expected = expected_answer(grammar, words);
  ViablePrefix viable_prefix;
  std::tie(expected.viable, expected.next) = std::pair<std::size_t, Words>();
  if (tag.context().pruned) {
    viable_prefix = tag.viable_prefix();
    std::tie(expected.viable, expected.next) =
        Reference::viable_prefix(grammar, before_first_gap(words));
  }
  REQUIRE(answer_of(grammar, forest, viable_prefix, expected) == expected);
}

/// Returns how many anti-messages overtook their message.
std::size_t run_script(unsigned seed, bool filtered) {
  Random random(seed);
  const std::string text = random.grammar();
  CAPTURE(text);
  const auto language = language_of(text);
  const RandomDenials denials(random, language->grammar);
  CAPTURE(denials.text());
  const Oracle oracle(*language, denials.semantics(*language));
  const Wiring wiring(*language, static_cast<Wiring::Shape>(seed % 3),
                      filtered ? &oracle : nullptr);
  const network::SentenceContext context{
      .wiring = &wiring,
      .pruned = seed % 4 < 2,
      .editable = true,
      .checker = filtered ? std::make_shared<SemanticChecker>(oracle) : nullptr};
  Probed edited(context, {}, seed);
  Words words;
  for (int step = 0; step < 30; ++step) {
    edit_at_random(random, *language, words, edited.sentence);
    for (std::size_t turns = random.below(3); turns > 0; --turns) edited.sentence.advance();
    if (random.chance(60)) continue;

    CAPTURE(joined(words));
    edited.settle();
    const Forest forest = edited.sentence.forest().below(edited.sentence.forest().roots);
    if (std::size_t denied = 0; filtered) {
      REQUIRE(denials.agrees(words, forest, denied).value_or(true));
    } else {
      compare(language->grammar, words, forest, edited.sentence);
    }

    // Not one record is left over from the words that have gone.
    const auto tokens = edited.sentence.tokens();
    Probed fresh(context, {tokens.begin(), tokens.end()}, seed);
    fresh.settle();
    REQUIRE(edited.transport->records() == fresh.transport->records());
  }

  // Without words, only the request for the start symbol's trees holds anything in place.
  for (; !words.empty(); words.pop_back()) edited.sentence.remove(random.below(words.size()));
  network::Outbox last;
  last.send({.target = wiring.hub(language->grammar.start()),
             .kind = network::Kind::subscribe,
             .anti = true});
  if (!context.pruned) last.send({.kind = network::Kind::position, .anti = true});
  edited.transport->post(last);
  edited.settle();
  CHECK(edited.transport->records() == 0);
  return edited.transport->overtakes();
}

}  // namespace

TEST_CASE("edits leave what a fresh parse leaves, and erasing all leaves nothing") {
  std::size_t overtakes = 0;
  for (unsigned seed = 0; seed < scaled(1200); ++seed) overtakes += run_script(seed, false);
  CHECK(overtakes > scaled(1000));
}

TEST_CASE("the same holds with semantic agents on the way") {
  std::size_t overtakes = 0;
  for (unsigned seed = 0; seed < scaled(600); ++seed) overtakes += run_script(seed, true);
  CHECK(overtakes > scaled(500));
}

TEST_CASE("a backspace costs the same however long the sentence is") {
  const auto language = language_of("E -> E '+' T | T\nT -> T '*' 'n' | 'n'");
  const Wiring wiring(*language, Wiring::Shape::occurrences);
  const auto cost = [&](std::size_t terms) {
    Words words{"n"};
    while (words.size() < 2 * terms) words.insert(words.end(), {"+", "n"});
    Probed tag({.wiring = &wiring, .editable = true}, tokens_of(*language, words), 1);
    tag.settle();
    tag.sentence.take_message_counts();
    tag.sentence.remove(words.size() - 1);
    tag.settle();
    const MessageCounts message_counts = tag.sentence.take_message_counts();
    CHECK(message_counts.messages == 0);
    return message_counts.anti_messages;
  };
  CHECK(cost(5) > 0);
  CHECK(cost(2000) == cost(5));
}
