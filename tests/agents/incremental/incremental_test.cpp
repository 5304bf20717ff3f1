// The parser that reuses its work to the right of an edit, over every engine that it can run on.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "agents/engine/edit_buffer.hpp"
#include "agents/incremental/incremental_parser.hpp"
#include "forest/queries/tree_selection.hpp"
#include "forest/render/listing.hpp"
#include "grammar/model/left_recursive.hpp"
#include "tests/support/answers.hpp"
#include "tests/support/edits.hpp"

using namespace troupe::testing;

namespace {

/// A grammar's sentence in such a parser.
class Document {
 public:
  /// If it is `eager`, it transforms the grammar at the first word. Unless it is `patient`, it does
  /// not wait for stacks to meet.
  Document(const std::string& grammar, const char* engine, bool eager = false, bool patient = true)
      : language_(language_of(grammar)),
        engine_(choose_engine(engine, language_->grammar).compile({*language_})) {
    incremental::IncrementalSetup setup{{language_.get(), engine_.get()},
                                        [this, engine] { return compile_left_recursive(engine); }};
    setup.short_sentence = 2;
    if (!patient) setup.long_probe = 0;
    if (eager) setup.long_sentence = setup.much_work = 0;
    parser_ = incremental::make_parser(std::move(setup), {});
    REQUIRE(parser_ != nullptr);
  }

  const Grammar& grammar() const { return language_->grammar; }
  EditBuffer& words() { return buffer_; }
  bool is_transformed() const { return other_engine_ != nullptr; }

  /// Returns the messages that the edits since the last call took.
  std::uint64_t settle() {
    run_to_end(*parser_);
    const MessageCounts counts = parser_->take_message_counts();
    return counts.messages + counts.anti_messages;
  }
  std::string count() { return parser_->count(counter_); }
  ViablePrefix viable_prefix() { return parser_->viable_prefix(); }

  /// Compares all that it says with a parser that has never seen an edit.
  void check_against_fresh_parser(Random& random) {
    settle();
    const Words words = buffer_.words();
    const std::unique_ptr<SentenceParser> fresh = engine_->make_parser({});
    fresh->open({});
    for (std::size_t at = 0; at < words.size(); ++at)
      fresh->insert(at, words[at].empty() ? Token::any : language_->lexicon.token_of(words[at]));
    run_to_end(*fresh);
    TreeCounter counter(TreeCounter::Use::again);
    const std::string expected = fresh->count(counter);
    REQUIRE(count() == expected);
    REQUIRE(printed(viable_prefix()) == printed(fresh->viable_prefix()));
    if (expected == "0") return check_pieces(*fresh);
    const Forest forest = fresh->copy_forest();
    if (expected != "inf" && !words.empty()) check_path(forest, random.below(words.size()));
    if (words.size() > 12 && !random.chance(20)) return;
    parser_->find_forest();
    run_to_end(*parser_);
    REQUIRE(ForestListing(grammar(), parser_->copy_forest()).text() ==
            ForestListing(grammar(), forest).text());
  }

 private:
  incremental::CompiledLanguage compile_left_recursive(const char* engine) {
    std::optional<Grammar> rules = left_recursive(language_->analysis);
    if (!rules) return {};
    other_language_ = std::make_unique<Language>(std::move(*rules));
    other_engine_ = choose_engine(engine, grammar()).compile({*other_language_});
    return {other_language_.get(), other_engine_.get()};
  }

  std::string printed(const ViablePrefix& prefix) const {
    return fmt::format("{} {} {}", prefix.length, joined(names_of(grammar(), prefix.next)),
                       prefix.may_end);
  }

  void check_pieces(SentenceParser& fresh) {
    if (buffer_.size() > 8) return;
    const auto starts = [](EditableParser& parser) {
      parser.find_pieces();
      run_to_end(parser);
      std::string found;
      for (const Piece& piece : parser.take_pieces()) found += fmt::format("{} ", piece.from);
      return found;
    };
    const std::string expected = starts(fresh);
    REQUIRE(starts(*parser_) == expected);
  }

  void check_path(const Forest& forest, std::size_t word) {
    const std::optional<Tree> path = parser_->path(word);
    if (!path) return;
    const auto over_word = [&](const Tree& tree) {
      std::string text;
      for (const TreeNode& node : tree) {
        if (node.from <= word && word < node.to)
          text += fmt::format("{} {}-{} ", grammar().name(node.symbol), node.from, node.to);
      }
      return text;
    };
    CAPTURE(word);
    TreeSelection first(grammar(), forest, count(), 1, false);
    REQUIRE(over_word(*path) == over_word(*first.next()));
  }

  std::shared_ptr<const Language> language_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<Language> other_language_;
  std::unique_ptr<Engine> other_engine_;
  std::unique_ptr<EditableParser> parser_;
  TreeCounter counter_;
  EditBuffer buffer_{*language_, [this](const Edit& edit) { edit.apply_to(*parser_); }};
};

constexpr std::array engines{"network", "glr"};

constexpr const char* json =
    "V -> 'n' | '[' (V (',' V)*)? ']' | '{' (M (',' M)*)? '}'\n"
    "M -> 's' ':' V\n";

/// Each element may go on where the next begins.
constexpr const char* letters = "A -> '[' N (W ',' W N)* W ']'\nW -> '_'*\nN -> ('1' | '2')+\n";

Words repeated(std::string_view front, std::string_view item, std::size_t times,
               std::string_view back) {
  std::string text(front);
  for (std::size_t i = 0; i < times; ++i) text += item;
  return words_of(text += back);
}

/// Puts a short run of words, which it copies from the sentence, in the place of another.
Words with_random_splice(Random& random, Words words) {
  const auto at = [&](std::size_t index) {
    return words.begin() + static_cast<std::ptrdiff_t>(std::min(index, words.size()));
  };
  const std::size_t source = random.below(words.size() + 1);
  const Words run(at(source), at(source + random.below(5)));
  const std::size_t place = random.below(words.size() + 1);
  words.insert(words.erase(at(place), at(place + random.below(5))), run.begin(), run.end());
  return words;
}

/// Breaks the sentence in some places, and often goes back to a state that had a tree.
void wander(Document& document, Random& random, Words good, int steps) {
  Words words = good;
  for (int step = 0; step < steps; ++step) {
    CAPTURE(joined(words));
    document.words().assign(words);
    if (random.chance(85)) {
      document.check_against_fresh_parser(random);
      if (document.count() != "0") good = words;
    }
    words = random.chance(35) ? good : with_random_splice(random, words);
  }
}

}  // namespace

TEST_CASE("reuse gives the reference's answers after random edits on random grammars") {
  unsigned transformed = 0;
  for (unsigned seed = 0; seed < scaled(800); ++seed) {
    Random random(70'000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    CAPTURE(seed);
    Document document(text, engines.at(seed % 2), seed % 4 < 2, seed % 3 == 0);
    Words words;
    for (int step = 0; step < 24; ++step) {
      RandomEdit(random, words).apply_to(document.words());
      if (random.chance(25)) continue;
      CAPTURE(joined(words));
      document.check_against_fresh_parser(random);
      REQUIRE(document.count() == Reference(document.grammar(), words).count());
      REQUIRE(document.viable_prefix().length ==
              Reference::viable_prefix(document.grammar(), before_first_gap(words)).first);
    }
    transformed += document.is_transformed() ? 1U : 0U;
  }
  CHECK(transformed > scaled(40));
}

TEST_CASE("reuse equals a fresh parser on longer sentences of random grammars") {
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(80'000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    CAPTURE(seed);
    Document document(text, engines.at(seed % 2), seed % 8 < 2, seed % 3 == 0);
    wander(document, random, random.sentence(document.grammar(), 16), 16);
  }
}

TEST_CASE("reuse equals a fresh parser on lists, nests and ambiguous items") {
  const std::vector<std::pair<std::string, Words>> cases{
      {json, repeated("[ ", "{ s : [ n , n ] , s : n } , n , ", 12, "n ]")},
      {letters, repeated("[ ", "1 , _ 1 2 _ , ", 15, "1 ]")},
      {json, repeated("[ ", "n , ", 150, "n ]")},
      {"L -> I ',' L | I\nI -> 'n' | '[' L ']'\n", repeated("", "n , [ n , n ] , ", 30, "n")},
      {"P -> (E ';')+\nE -> E '+' E | 'n' | '(' E ')'\n",
       repeated("", "n + ( n + n ) + n ; ", 9, "")},
      {"S -> A* B*\nA -> 'a' | 'b'\nB -> 'b' | 'c' |  'b' 'b'\n", repeated("a ", "b ", 30, "c c")}};
  for (unsigned seed = 0; seed < 6 * cases.size(); ++seed) {
    Random random(90'000 + seed);
    const auto& [text, words] = cases[seed / 6];
    CAPTURE(seed);
    Document document(text, engines.at(seed % 2), seed % 4 < 2, seed % 6 < 4);
    wander(document, random, words, scaled(160));
  }
}

TEST_CASE("the work of an edit does not grow with the words around it") {
  for (const char* engine : engines) {
    const auto work = [&](std::size_t items, std::size_t item) {
      Document document(json, engine);
      document.words().assign(repeated("[ ", "{ s : n } , ", items, "n ]"));
      document.settle();
      const std::size_t at = 1 + 6 * item;
      document.words().insert(at, "n");
      std::uint64_t sum = document.settle();
      CHECK(document.count() == "0");
      document.words().insert(at + 1, ",");
      sum += document.settle();
      CHECK(document.count() == "1");
      return sum;
    };
    CAPTURE(engine);
    CHECK(work(2000, 1) == work(20, 1));
    CHECK(work(2000, 1000) == work(20, 10));
  }
}

TEST_CASE("in the network that holds for a list of letters too") {
  const auto work = [](std::size_t items) {
    Document document(letters, "network");
    document.words().assign(repeated("[ ", "1 , _ ", items, "1 ]"));
    document.settle();
    for (const char* word : {"_", ",", "2"}) document.words().insert(1 + 3 * (items / 2), word);
    const std::uint64_t messages = document.settle();
    CHECK(document.count() == "1");
    return messages;
  };
  CHECK(work(2000) == work(20));
}

TEST_CASE("the network keeps a phrase whose place in its list has changed") {
  Document document(json, "network");
  document.words().assign(repeated("[ [ ", "{ s : n } , ", 2000, "n ] ]"));
  const std::uint64_t whole = document.settle();
  CHECK(document.count() == "1");
  document.words().insert(1, "n");
  document.words().insert(2, ",");
  CHECK(document.settle() < whole / 40);
  CHECK(document.count() == "1");
}

TEST_CASE("a word at the end of a right-recursive list takes constant work") {
  for (const char* engine : engines) {
    const auto work = [&](std::size_t items) {
      Document document("L -> 'n' L | 'n'\n", engine);
      document.words().assign(Words(items, "n"));
      document.settle();
      document.words().push("n");
      const std::uint64_t messages = document.settle();
      CHECK(document.count() == "1");
      return messages;
    };
    CAPTURE(engine);
    CHECK(work(4000) == work(2000));
  }
}
