// The input that some trees were parsed from. It makes what an engine parses of a public
// `Sentence`, and afterwards spells the trees' words and tells where they stand.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "agents/intersect/lattice_graph.hpp"
#include "agents/text/tokenizer.hpp"
#include "base/text/text_positions.hpp"
#include "forest/render/labels.hpp"
#include "runtime/tasks/parse_task.hpp"
#include "troupe/input.hpp"

namespace troupe::detail {

struct LoadedGrammar;

class ParsedInput {
 public:
  enum class Kind {
    sentence,
    session,  ///< its words are there only if the question needed them
    lattice,  ///< this and the next have the texts of their arcs as words
    patterns,
  };

  /// All ways to cut the text.
  struct Cuts {
    Cuts(const Language& language, text::TextLattice made)
        : found(std::move(made)), graph(language, std::move(found.lattice)) {}

    text::TextLattice found;
    LatticeGraph graph;
  };

  /// The limits are those on working with its trees; null is none.
  ParsedInput(std::shared_ptr<const LoadedGrammar> loaded, Sentence given,
              Kind of_kind = Kind::sentence,
              std::shared_ptr<const Budget::Limits> limits = nullptr);

  const Budget::Limits& limits() const;
  /// Of the text or the words.
  std::size_t bytes() const;

  const Language& language() const;
  const text::Tokenizer& tokenizer() const;
  bool is_graph() const { return kind == Kind::lattice || kind == Kind::patterns; }
  bool is_cut_in_all_ways() const {
    return sentence.words.empty() && sentence.tokens == Tokens::all;
  }

  /// Gives `task` its tokens or its graph, before anything else is called. With `keep_words`, the
  /// text need not be cut again for its trees.
  void prepare(ParseInput& task, bool recover, bool keep_words);
  /// Instead of that, takes the words and errors of its text, which a session has found.
  void adopt(text::RecoveredText found);
  /// Null unless the task has a graph.
  const Cuts* cuts() const { return cuts_.get(); }
  /// Null unless it has recovered from errors.
  const text::RecoveredText* recovered() const { return recovered_.get(); }

  /// These throw `LimitError` if the words are too many. They take `Tokens::all` as `Tokens::lex`.
  std::vector<Token> tokens() const;
  const std::vector<std::string_view>& words() const;
  Labels labels() const;
  /// Of a word in a tree.
  const std::string& label(const TreeNode& word) const;

  /// Whether the next two can be called.
  bool has_text() const {
    return kind == Kind::sentence || (!is_graph() && !sentence.words.empty());
  }
  /// In the text as it was typed. A list of words has a space between each two.
  const TextPositions& positions() const;
  /// The bytes there of one of its words.
  std::pair<std::size_t, std::size_t> extent_of(std::string_view word, std::size_t index) const;

  const std::shared_ptr<const LoadedGrammar> grammar;
  const Sentence sentence;
  const Kind kind;

 private:
  /// A list of words as one text.
  struct Joined {
    std::string text;
    std::vector<std::size_t> starts;
  };

  const Joined& joined() const;
  const std::vector<std::string_view>& shown_words() const;

  std::shared_ptr<const Budget::Limits> limits_;
  std::unique_ptr<const Cuts> cuts_;
  std::unique_ptr<const text::RecoveredText> recovered_;
  Lazy<std::vector<std::string_view>> words_;
  Lazy<std::vector<std::string_view>> untagged_;
  Lazy<std::vector<std::string>> strings_;
  Lazy<Joined> joined_;
  Lazy<TextPositions> positions_;
};

}  // namespace troupe::detail
