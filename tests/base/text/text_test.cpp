#include <doctest/doctest.h>
#include <utf8proc.h>

#include <random>

#include "base/text/escape.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;
using namespace std::string_view_literals;

namespace {

Words read_lines(std::string_view bytes, const std::string& encoding = {}) {
  const Workspace workspace;
  auto reader = LineReader::open(workspace.write("file", bytes), encoding);
  Words lines;
  while (const auto line = reader.next()) lines.emplace_back(*line);
  return lines;
}

}  // namespace

TEST_CASE("files read the same however they were saved") {
  for (const auto bytes : {
           "né\n\nb\n"sv,
           "né\n\nb"sv,
           "né\r\n\r\nb\r\n"sv,
           "né\r\rb\r"sv,
           "\xEF\xBB\xBFné\n\nb\n"sv,
           "n\xE9\n\nb\n"sv,
           "ne\xCC\x81\n\nb\n"sv,
           "\xFF\xFEn\0\xE9\0\r\0\n\0\n\0b\0"sv,
           "\xFE\xFF\0n\0\xE9\0\n\0\n\0b"sv,
           "n\0\xE9\0\n\0\n\0b\0"sv,
       }) {
    CAPTURE(visible(bytes));
    CHECK(read_lines(bytes) == Words{"né", "", "b"});
  }
  CHECK(read_lines("\x80 \x81\n\x80\n").back() == "€");
  CHECK(read_lines("\xC4\xC1\n", "KOI8-R") == Words{"да"});
  CHECK(read_lines("\xE9", "latin-1") == Words{"é"});
  CHECK(read_lines("").empty());
}

TEST_CASE("a line ending or a character may straddle two blocks") {
  const std::string first(65535, 'a');
  CHECK(read_lines(first + "\r\nb") == Words{first, "b"});
  CHECK(read_lines(first + "é\n", "UTF-8") == Words{first + "é"});
}

TEST_CASE("what is not text is refused with its line") {
  CHECK_THROWS_WITH_AS(read_lines("good\n\177ELF\0\0"sv),
                       doctest::Contains(":2: this is a binary file"), troupe::Error);
  CHECK_THROWS_WITH(read_lines("ok\n\xE9\n", "UTF-8"),
                    doctest::Contains(":2: these bytes are not UTF-8"));
  CHECK_THROWS_WITH(read_lines("a", "klingon"), doctest::Contains("no encoding is called"));
  CHECK_THROWS_WITH(LineReader::open("/"), "/: this is a directory, not a file");
}

TEST_CASE("words are split at all white space") {
  CHECK(words_of(" a\tb\u00A0c\u3000é ") == Words{"a", "b", "c", "é"});
  CHECK(trimmed("\u00A0 é\u00A0") == "é");
}

TEST_CASE("text stays text") {
  CHECK(visible("a\x1b[0m\xC2\x9B\xFF") == R"(a\x1b[0m\x9b\xff)");
  CHECK(xml_text("<b>&\"\x01") == R"(&lt;b&gt;&amp;&quot;\x01)");
  CHECK(dot_string(R"(a"\N&lt;)") == R"("a\"\\N&amp;lt;")");
  CHECK(display_width("a日本") == 5);
}

TEST_CASE("the nearest word is a few slips away") {
  const std::vector<std::string_view> words{"a", "girl", "telescope", "the", "Über"};
  CHECK(nearest("telescop", words) == "telescope");
  CHECK(nearest("teh", words) == "the");
  CHECK(nearest("GIRL", words) == "girl");
  CHECK(nearest("uber", words) == "Über");
  CHECK_FALSE(nearest("x", words));
  CHECK_FALSE(nearest("xylophone", words));
}

TEST_CASE("composing and folding give what utf8proc's own mapping does") {
  const std::vector<std::string> alphabet{
      "a",      "E",      "\u0301", "\u0323", "\u0345", "\u0F73", "\u1100", "\u1161", "\u11A8",
      "\uAC00", "\u00DF", "\u1F82", "\u212B", "\u0344", "\u0130", "\u0958", "\uFFFD", {'\0'}};
  const auto mapped = [](const std::string& text, int more) {
    utf8proc_uint8_t* result = nullptr;
    const auto size = utf8proc_map(
        reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &result,
        static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | more));
    const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(result, &std::free);
    return std::string(result, result + size);
  };
  for (unsigned seed = 0; seed < 3000; ++seed) {
    std::minstd_rand random(seed);
    random.discard(3);
    std::string text;
    for (unsigned i = 0; i < seed % 9; ++i) text += alphabet[random() % alphabet.size()];
    REQUIRE(troupe::detail::composed(text) == mapped(text, 0));
    REQUIRE(troupe::detail::folded(text) == mapped(text, UTF8PROC_CASEFOLD));
  }
}
