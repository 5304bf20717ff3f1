// Sessions that hold a text: after any edit they answer as a fresh parse with recovery does.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "tests/support/text_edits.hpp"
#include "troupe/troupe.hpp"

namespace text_session_test {

using namespace troupe;
using testing::Random;
using testing::repeated;
using testing::scaled;
using testing::TextEditor;
using Strings = std::vector<std::string>;

Grammar example(const std::string& name) {
  return Grammar::load(testing::source_path("configs/grammars/" + name));
}

std::string replaced(std::string text, std::string_view old, std::string_view fresh) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size())
    text.replace(at, old.size(), fresh);
  return text;
}

std::string printed_errors(const Result& result) {
  std::string text = errors_as_json(result);
  for (const ParseError& error : result.errors()) text += error.report();
  return text;
}

std::string printed_trees(const Result& result) {
  std::string text;
  for (const Tree& tree : result.forest().trees(3))
    write_ast(tree, [&](std::string_view part) { text += part; });
  return text;
}

/// For a grammar without shuffles or arguments.
std::vector<PathNode> path_in(const Result& result, std::size_t at) {
  std::vector<PathNode> path;
  for (std::vector<Tree> level = result.forest().trees(1);;) {
    const auto over = std::ranges::find_if(
        level, [&](const Tree& tree) { return tree.start() <= at && at < tree.end(); });
    if (over == level.end()) return path;
    path.push_back({over->is_word() ? std::string(over->text()) : over->label(), over->is_word(),
                    over->is_error(), over->from(), over->to(), over->start(), over->end(),
                    over->line(), over->column()});
    level = over->children();
  }
}

/// A session, and the same text in a string.
class Trial {
 public:
  Trial(const Parser& parser, Tokens way, bool recovers, Random& random, Strings pieces)
      : parser_(parser),
        way_(way),
        recovers_(recovers),
        random_(random),
        editor_(random, std::move(pieces)) {
    session_.set_tokens(way);
  }

  /// Returns how many of the texts had a tree.
  unsigned run(const std::string& text, unsigned steps) {
    session_.apply(editor_.assign(text));
    unsigned complete = 0;
    for (unsigned step = 0; step < steps; ++step, session_.apply(editor_.next())) {
      CAPTURE(step);
      if (random_.chance(85) && compare() == Status::complete) ++complete;
    }
    return complete;
  }

 private:
  Result fresh_parse() const {
    const std::string& typed = editor_.text();
    return parser_.analyse({.text = replaced(replaced(typed, "\r\n", "\n"), "\r", "\n"),
                            .tokens = way_,
                            .source = "<session>",
                            .show_column = true,
                            .typed = typed},
                           {.recover = recovers_});
  }

  Status compare() {
    const std::string& text = editor_.text();
    INFO((text.size() < 600 ? text : "a long text"));
    REQUIRE(session_.text() == text);
    const Result expected = fresh_parse();
    const bool with_trees = random_.chance(text.size() < 600 ? 60 : 15);
    const Result result = session_.ask({.forest = with_trees}).get();
    REQUIRE(printed_errors(result) == printed_errors(expected));
    // The tests of completion tell when a text ends inside a word.
    if (expected.status() != Status::dead || result.status() != Status::incomplete)
      REQUIRE(result.status() == expected.status());
    REQUIRE(result.forest().count() == expected.forest().count());
    REQUIRE(result.length() == expected.length());
    if (with_trees) REQUIRE(printed_trees(result) == printed_trees(expected));
    const std::size_t at = editor_.offset();
    CAPTURE(at);
    if (recovers_ && random_.chance(40))
      REQUIRE(path_as_json(session_.path(at)) == path_as_json(path_in(expected, at)));
    if (random_.chance(20)) compare_completion(at);
    return expected.status();
  }

  void compare_completion(std::size_t at) {
    Session fresh = parser_.session();
    fresh.set_tokens(way_);
    fresh.edit(0, 0, editor_.text());
    const auto printed = [&](Session& session) {
      const Completion found = session.complete(at);
      return fmt::format("{} {} {} {}", found.words, found.expressions, found.replace_from,
                         found.symbols);
    };
    REQUIRE(printed(session_) == printed(fresh));
  }

  const Parser& parser_;
  Tokens way_;
  bool recovers_;
  Random& random_;
  TextEditor editor_;
  Session session_ = parser_.session();
};

const Strings letters{"a",      "b",  "c",  " ",    " a", "b ", "ab", "é", "e\u0301",
                      "\u0301", "\n", "\r", "\r\n", "\"", "(*", "*)", "#", ""};

/// Words that begin alike, can be long, or look around them, and two kinds of comment.
std::string with_hard_words(const std::string& grammar) {
  return "%skip ~'\\s+' ~'#[^\\n]*' ~'(?s)\\(\\*.*?\\*\\)'\n" +
         replaced(replaced(grammar, "'c'", R"(~'c|"[^"]*"|a+é')"), "'b'", R"(~~'\bb|ab(?: b)?')");
}

TEST_CASE("random text edits on random grammars equal a fresh parse, in every engine and mode") {
  const std::vector<Options> setups = testing::all_setups(1);
  unsigned complete = 0;
  for (unsigned seed = 0; seed < scaled(640); ++seed) {
    Random random(100'000 + seed);
    const std::string plain = random.grammar();
    const std::string text = random.chance(50) ? plain : with_hard_words(plain);
    const auto way = static_cast<Tokens>(random.below(4));
    CAPTURE(seed);
    CAPTURE(text);
    CAPTURE(way);
    const auto language = testing::language_of(plain);
    const bool recovers = language->analysis.productive(language->grammar.start());
    if (way == Tokens::all && !recovers) continue;
    const Parser parser(Grammar::from_text(text),
                        setups[way == Tokens::all ? seed % 4 : seed % setups.size()]);
    complete += Trial(parser, way, recovers, random, letters)
                    .run(testing::joined(random.sentence(language->grammar, 8)), 20);
  }
  CHECK(complete > scaled(1500));
}

TEST_CASE("the same holds for grammars with shuffles or arguments, with their first error") {
  unsigned complete = 0;
  for (unsigned seed = 0; seed < scaled(96); ++seed) {
    Random random(110'000 + seed);
    const std::string plain = seed % 2 == 0 ? random.shuffle_grammar() : random.lcfrs_grammar();
    const std::string text = seed % 4 == 0 ? with_hard_words(plain) : plain;
    CAPTURE(seed);
    CAPTURE(text);
    const Parser parser(Grammar::from_text(text), {.threads = 1});
    const auto language = testing::language_of(plain);
    const bool recovers = language->grammar.kind() == detail::GrammarKind::cfg &&
                          language->analysis.productive(language->grammar.start());
    complete += Trial(parser, static_cast<Tokens>(random.below(3)), recovers, random, letters)
                    .run(testing::joined(random.sentence(language->grammar, 5)), 16);
  }
  CHECK(complete > scaled(80));
}

const Strings json_pieces{"[",  "]",    "{", "}",       ",",   ":",       "\"",   "\\",
                          "1",  ".",    "e", "-",       "1, ", "tru",     "null", " ",
                          "\n", "\r\n", "é", "e\u0301", "😀",   "\"k\": ", "",     ""};
const Strings sql_pieces{"'", "''", "/*",      "*/",   "--",      "\n",   ";", "(",
                         ")", " ",  "select ", "from", " where ", "x",    "é", "\u0301",
                         "<", "=",  ">",       "1.",   ", a",     " + 1", "",  ""};

std::string json_text(std::size_t records) {
  return "[" +
         repeated(R"({"name": "Zoë \"Z\" 😀", "at": [1.5e3, -2, [true, null]], "o": {}},)"
                  "\n",
                  records) +
         "0]";
}

std::string sql_text(std::size_t pairs) {
  return repeated(
      "select a, naïve(b) + 1.5 * -c from t left join u on t.x <= u.y -- it's so\r\n"
      "  where s <> 'it''s; /* no' and /* one; 'two */ k in (select 1) order by a;\n"
      "update t set a = 'é', b = null;\n",
      pairs);
}

TEST_CASE("random edits of JSON and SQL equal a fresh parse") {
  unsigned seed = 120'000;
  for (const Options& options :
       {Options{}, {.placement = Placement::occurrence}, {.engine = "glr"}}) {
    const Parser json(example("json.cfg"), options);
    const Parser sql(example("sql.cfg"), options);
    for (const std::size_t size : {2U, 30U}) {
      CAPTURE(size);
      Random random(++seed);
      const unsigned steps = scaled(size == 2 ? 480 : 120);
      CHECK(Trial(json, Tokens::lex, true, random, json_pieces).run(json_text(size), steps) > 0);
      CHECK(Trial(sql, Tokens::lex, true, random, sql_pieces).run(sql_text(size / 2), steps) > 0);
    }
  }
}

TEST_CASE("so do those of right-recursive lists, deep nests, and rules with shapes") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"L -> I ',' L | I\nI -> ~'[0-9]+' | '[' L ']'\n", repeated("1, [2, 3], ", 120) + "4"},
      {"I -> ~'[0-9]+' | '[' I (',' I)* ']'\n", repeated("[1,", 150) + "2" + repeated("]", 150)},
      {"?start: item (\",\" item)*\n?item: INT | \"[\" _many \"]\" -> list\n"
       "_many: item (\",\" item)*\n%import common.INT\n%ignore \" \"\n",
       repeated("1, [2, [3]], ", 30) + "4"}};
  unsigned seed = 130'000;
  for (const auto& [grammar, text] : cases) {
    for (const char* engine : {"network", "glr"}) {
      Random random(++seed);
      CAPTURE(seed);
      const Parser parser(Grammar::from_text(grammar), {.engine = engine});
      CHECK(Trial(parser, Tokens::lex, true, random, {"[", "]", ",", "5", "6,", ""})
                .run(text, scaled(96)) > 0);
    }
  }
}

TEST_CASE("a bad offset or text gets an error, and changes nothing") {
  Session session = Parser(example("sql.cfg")).session();
  CHECK_THROWS_WITH_AS(session.edit(0, 1, "x"), "there is no offset 1 in a text of 0 bytes", Error);
  CHECK_FALSE(session.holds_text());
  session.edit(0, 0, "select é;");
  const char* const inside = "offset 8 is inside a character; offsets count UTF-8 bytes";
  CHECK_THROWS_WITH_AS(session.edit(8, 9, "x"), inside, Error);
  CHECK_THROWS_WITH_AS(session.edit(7, 8, "x"), inside, Error);
  CHECK_THROWS_WITH_AS(session.complete(8), inside, Error);
  CHECK_THROWS_WITH_AS(session.path(11), "there is no offset 11 in a text of 10 bytes", Error);
  CHECK_THROWS_WITH_AS(session.edit(3, 2, ""), "the start 3 is after the end 2", Error);
  CHECK_THROWS_WITH_AS(session.edit(0, 0, "\xff"), "the text of an edit is not UTF-8", Error);
  CHECK_THROWS_AS(session.push("select"), Error);
  CHECK_THROWS_AS(session.set_tokens(Tokens::chars), Error);
  CHECK(session.text() == "select é;");
  CHECK(session.state().count == "1");
  session.reset();
  session.push("select");
  CHECK_THROWS_AS(session.edit(0, 0, "x"), Error);
}

TEST_CASE("a text goes back to its last answer at a limit of the lexer or of the engine") {
  Session few = Parser(example("sql.cfg"), {.max_words = 5}).session();
  few.edit(0, 0, "select a;");
  CHECK(few.state().count == "1");
  few.edit(8, 8, ", b");
  few.edit(8, 8, ", c");
  CHECK_THROWS_AS(few.state(), LengthError);
  CHECK(few.text() == "select a;");
  CHECK(few.forest().trees().at(0).text() == "select a;");
  few.edit(7, 9, "((((");
  CHECK(few.forest().trees().size() == 1);  // the words that a repair assumes do not count

  const Grammar doubling = Grammar::from_text("%tokens chars\nS -> S S | 'a'\n");
  Session small = Parser(doubling, {.max_memory = 8 << 20}).session();
  small.edit(0, 0, "aaa");
  CHECK(small.state().count == "2");
  small.edit(1, 2, std::string(1000, 'a'));
  CHECK_THROWS_AS(small.state(), MemoryError);
  CHECK(small.text() == "aaa");
  small.edit(0, 0, "a");
  CHECK(small.state().count == "5");
}

TEST_CASE("an answer is about the text at its question, whatever is edited before it is fetched") {
  Session session = Parser(example("sql.cfg")).session();
  session.edit(0, 0, "select abc;");
  Task path = session.ask({.path = 8});
  Task trees = session.ask({.forest = true});
  session.edit(0, 10, "  select d");
  CHECK(session.path(9).back().label == "d");
  CHECK(path.get().path().value().back() == PathNode{"abc", true, false, 1, 2, 7, 10, 1, 8});
  CHECK(trees.get().forest().trees().at(0).text() == "select abc;");
}

TEST_CASE("a filter and an observer see the words of a text") {
  const Grammar grammar = Grammar::from_text("%tokens lex\nS -> N '+' N\nN -> ~'[0-9]+'\n");
  const auto no_zero = [](const Derivation& derivation) -> std::optional<Value> {
    if (derivation.children[0].value == Value("0")) return std::nullopt;
    return Value();
  };
  Strings seen;
  Session session = Parser(grammar, {}, {no_zero}).session([&](const TreeEvent& event) {
    if (event.symbol == "S") seen.emplace_back(event.appeared ? "appeared" : "withdrawn");
  });
  session.edit(0, 0, "1+20");
  CHECK(session.errors().empty());
  session.edit(2, 3, "");
  CHECK(session.errors().at(0).message == "the filter rejects every parse");
  CHECK(seen == Strings{"appeared", "withdrawn"});
}

TEST_CASE("memory stays flat over many random edits") {
  for (const char* engine : {"network", "glr"}) {
    CAPTURE(engine);
    const Parser parser(example("json.cfg"), {.threads = 1, .engine = engine});
    const MemoryShare share(parser);
    Session session = parser.session_in(share);
    session.set_tokens(Tokens::lex);
    Random random(140'000);
    TextEditor editor(random, json_pieces);
    session.apply(editor.assign(json_text(3)));
    std::array<std::size_t, 2> most{};
    for (std::size_t& bytes : most) {
      for (unsigned step = 0; step < 3000 + scaled(4000); ++step) {
        session.apply(editor.next());
        static_cast<void>(session.ask().get());
        bytes = std::max(bytes, share.bytes());
      }
    }
    CHECK(most[0] > 10'000);
    CHECK(most[1] < most[0] + most[0] / 4);
  }
}

}  // namespace text_session_test
