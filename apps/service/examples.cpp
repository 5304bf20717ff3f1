#include "apps/service/examples.hpp"

#include <algorithm>
#include <string>

#include <examples.inc>

namespace troupe::service {
namespace {

std::string text_of(const std::string& name) {
  for (const auto& [path, text] : example_files) {
    if (path.substr(1) == name) return std::string(text);
  }
  throw std::logic_error("the build has left out " + name);
}

GrammarDocument grammar_in(const std::string& name, Tokens tokens = Tokens::declared) {
  return {.files = {name, text_of(name)}, .tokens = tokens};
}

std::vector<Example> make_examples() {
  GrammarDocument restricted = grammar_in("english.cfg");
  restricted.restrictions = text_of("english.deny");
  GrammarDocument home = grammar_in("home.cfg");
  home.options.ignore_case = true;
  GrammarDocument ferry = grammar_in("ferry.rules");
  ferry.files.siblings["ferry.lex"] = text_of("ferry.lex");
  ferry.options.unknown = {"[A-Z].*=UNK-cap", ".*=UNK"};
  return {
      {"english", "English: an ambiguous sentence", "I saw a girl with a telescope",
       grammar_in("english.cfg")},
      {"restrictions", "English: restrictions on meaning", "I saw a girl with a telescope",
       restricted},
      {"home", "Voice commands", "dim the lamp and the lights in the bedroom", home},
      {"json", "JSON: regular expressions", R"({"name": "Ann Lee", "years": [1998, 2004]})",
       grammar_in("json.cfg", Tokens::lex)},
      {"sql", "SQL: keywords and precedence", "select name from book where year > 1900 - 50;",
       grammar_in("sql.cfg")},
      {"questions", "Questions to SQL: features", "who wrote Emma", grammar_in("questions.fcfg")},
      {"ferry", "A treebank grammar: weights", "the ferry charges # 20 .", ferry},
      {"kitchen", "Plans: interleaved goals", "fill_kettle dial boil talk get_teabag hang_up pour",
       grammar_in("kitchen.cfg")},
      {"dutch", "Dutch: crossing branches", "dat Jan Piet Marie zag helpen zwemmen",
       grammar_in("dutch.lcfrs")}};
}

}  // namespace

const std::vector<Example>& examples() {
  static const auto* const all = new std::vector(make_examples());  // threads outlast the statics
  return *all;
}

}  // namespace troupe::service
