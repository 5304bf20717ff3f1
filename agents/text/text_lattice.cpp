#include "agents/text/text_lattice.hpp"

#include <fmt/format.h>

#include <map>

#include "agents/text/prefix_expectation.hpp"
#include "agents/text/word_source.hpp"

namespace troupe::detail::text {
namespace {

class LatticeBuilder {
 public:
  LatticeBuilder(const lr::Automaton& automaton, const LexerTables& tables, std::string_view text)
      : recognizer_(automaton), lexer_(tables, text, Tokens::all), text_(text) {}

  TextLattice build() {
    waiting_[0] = {recognizer_.empty_prefix()};
    while (!waiting_.empty()) {
      const auto entry = waiting_.extract(waiting_.begin());
      visit(entry.key(), recognizer_.unite(entry.mapped()));
    }
    return finals_.empty() ? failure() : lattice();
  }

 private:
  struct Arc {
    std::size_t from;  // the end of the word before
    Word word;
  };

  void visit(std::size_t at, Prefix prefix) {
    CachingPrefixExpectation parser(recognizer_, prefix);

    std::vector<Word> words;
    if (lexer_.all_next(at, parser, words)) {
      if (recognizer_.is_sentence(prefix)) finals_.push_back(at);
      at_end_.push_back(prefix);
    }
    for (const Word& word : words) {
      waiting_[word.end].push_back(parser.after(word.token));
      arcs_.push_back({at, word});
    }
    if (arcs_.size() > limits::lattice_size) {
      throw LimitError(fmt::format("the ways to cut the text are past the limit of {} words",
                                   limits::lattice_size));
    }
    last_ = {at, prefix};
  }

  std::string_view text_of(const Word& word) const {
    return text_.substr(word.start, word.end - word.start);
  }

  TextLattice lattice() {
    std::map<std::size_t, std::uint32_t> states;
    for (const std::size_t end : finals_) states[end];
    std::vector<Arc> used;
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot read libstdc++'s views
    for (auto arc = arcs_.rbegin(); arc != arcs_.rend(); ++arc) {
      poll_budget();
      if (!states.contains(arc->word.end)) continue;
      states[arc->from];
      used.push_back(*arc);
    }
    TextLattice made{.has_sentence = true};
    for (auto& entry : states) entry.second = made.lattice.states++;
    made.lattice.end = made.lattice.states++;
    std::ranges::reverse(used);
    for (const Arc& arc : used) {
      poll_budget();
      made.lattice.arcs.push_back({.from = states[arc.from],
                                   .to = states[arc.word.end],
                                   .kind = Lattice::Kind::token,
                                   .token = arc.word.token});
      made.arc_words.push_back(text_of(arc.word));
    }
    for (const std::size_t end : finals_)
      made.lattice.arcs.push_back({states[end], made.lattice.end});
    return made;
  }

  TextLattice failure() {
    TextLattice made{{.states = 2, .end = 1}};
    // Of the words that end at one place, the longest comes first.
    std::map<std::size_t, const Arc*> entering;
    for (const Arc& arc : arcs_) entering.emplace(arc.word.end, &arc);
    for (std::size_t at = last_.first; at > 0; at = entering[at]->from)
      made.words.push_back(text_of(entering[at]->word));
    std::ranges::reverse(made.words);
    made.prefix =
        recognizer_.continuations(at_end_.empty() ? last_.second : recognizer_.unite(at_end_));
    made.prefix.length = made.words.size();
    Expectation anything;
    for (Word word = lexer_.next(last_.first, anything); at_end_.empty() && !word.is_end();
         word = lexer_.next(word.end, anything)) {
      check_length(made.words.size());
      made.words.push_back(text_of(word));
    }
    return made;
  }

  PrefixRecognizer recognizer_;
  Lexer lexer_;
  std::string_view text_;
  std::map<std::size_t, std::vector<Prefix>> waiting_;
  std::vector<Arc> arcs_;  // in the order of `from`
  std::vector<std::size_t> finals_;
  std::vector<Prefix> at_end_;
  std::pair<std::size_t, Prefix> last_;
};

}  // namespace

TextLattice cut_in_all_ways(const lr::Automaton& automaton, const LexerTables& tables,
                            std::string_view text) {
  return LatticeBuilder(automaton, tables, text).build();
}

}  // namespace troupe::detail::text
