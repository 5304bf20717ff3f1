// The objects behind the public handles, and the functions by which the API's sources reach them.

#pragma once

#include <algorithm>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "agents/engine/edit_buffer.hpp"
#include "agents/intersect/chart.hpp"
#include "agents/plans/plan_recognizer.hpp"
#include "base/concurrency/lazy.hpp"
#include "base/limits/interrupt.hpp"
#include "forest/render/labels.hpp"
#include "grammar/formats/source.hpp"
#include "runtime/api/parsed_input.hpp"
#include "runtime/api/word_array_writer.hpp"
#include "runtime/tasks/running_task.hpp"
#include "troupe/troupe.hpp"

namespace troupe::detail {

struct LoadedGrammar {
  /// Has it count toward the limit of `memory`, once for all the parsers that hold the result.
  /// Throws `MemoryError` if it does not fit.
  std::shared_ptr<MemoryAccount> charge_to(const std::shared_ptr<MemoryAccount>& memory) const;

  void read(GrammarSource given, const SiblingFiles& siblings = {}) {
    source = std::move(given);
    language = source.read(siblings);
  }

  GrammarSource source;
  std::shared_ptr<const Language> language;
  std::optional<text::Tokenizer> tokenizer;
  Lazy<WordArrayWriter> word_writer;
  Lazy<intersect::Rules> chart_rules;  ///< for finding clashes
  Limits limits;                       ///< on loading it, and its restrictions
  std::size_t bytes = 0;
  mutable std::mutex mutex;  // for the next
  mutable std::map<const MemoryAccount*, std::weak_ptr<MemoryAccount>> charges;
};

/// The filter of a `Restrictions`. It has its file, so that a node can be sent that.
struct RestrictionFilter {
  std::optional<Value> operator()(const Derivation& derivation) const { return filter(derivation); }

  Filter filter;
  std::shared_ptr<const TextFile> file;
  std::shared_ptr<const LoadedGrammar> grammar;
  std::size_t bytes = 0;
};

/// Behind a `Result`, and its `Forest`.
struct ResultData {
  /// Throws the failure, if there is one.
  const ParseResult& succeeded() const {
    if (found.failure) std::rethrow_exception(found.failure);
    return found;
  }
  /// The same, and throws `Error` if the sentence was aligned instead.
  const ParseResult& parsed() const {
    if (succeeded().moves) throw Error("the query asked only for the alignment");
    return found;
  }
  /// Gives `use` the packed forest, within the limits. Throws `Error` if the query did not keep it.
  void with_forest(const std::function<void(const Labels&, const Forest&)>& use) const;

  const std::vector<std::string_view>& words() const {
    return first_cut.empty() ? input->words() : first_cut;
  }

  /// What it holds that no account has at the moment.
  std::size_t uncounted_bytes() const { return found.counted.expired() ? found.bytes : 0; }
  /// For a call that works on it.
  ScopedBudget budget() const { return ScopedBudget(input->limits(), uncounted_bytes()); }

  std::shared_ptr<const ParsedInput> input;
  Query query;
  ParseResult found;
  Lazy<std::string> count;
  Lazy<std::optional<ParseError>> error;
  Lazy<std::vector<ParseError>> errors;
  std::vector<std::string_view> first_cut;  ///< the first tree's words, for `Tokens::all`

  // Only of a session, if its question asked for them.
  std::optional<troupe::Completion> completion;
  std::optional<std::vector<PathNode>> path;
  std::optional<Recognition> recognition;
  std::optional<Deviations> deviations;
  std::optional<std::vector<Refusal>> refusals;

  std::size_t shortest = 0;  ///< the length of the grammar's shortest sentence, for an alignment

  // Only of a graph.
  std::string no_parse_message;
  std::vector<std::string> patterns;
  std::vector<std::vector<std::string>> fills;
};

/// Whether cutting it into words may take time and memory that count.
bool is_cut_within_limits(const ParsedInput& input, const Query& query);

/// Behind a `Parser`. Whatever uses its backend holds it.
struct ParserData {
  /// `stop` cancels the cutting of the sentence, and the calls on its result.
  std::shared_ptr<ParsedInput> input(Sentence sentence,
                                     ParsedInput::Kind kind = ParsedInput::Kind::sentence,
                                     const std::stop_token& stop = {}) const;
  /// Throws `Error` unless it parses what `Tokens::all` makes.
  void require_lattices() const;
  /// It has a refusal if the sentence is past a limit before it is parsed.
  ParseInput task_input(ParsedInput& input, const Query& query) const;
  /// For work on the caller's thread.
  const Engine& recovery_engine() const;
  /// These two throw `Error`, which names `purpose`, if they cannot take the grammar.
  const plans::Aligner& aligner(std::string_view purpose = "alignments") const;
  const plans::PlanRecognizer& recognizer(std::string_view purpose) const;

  std::shared_ptr<const LoadedGrammar> grammar;
  const EngineEntry* engine = nullptr;
  Semantics semantics;
  std::shared_ptr<const Budget::Limits> limits;  ///< for work in this process
  std::shared_ptr<MemoryAccount> grammar_account;
  std::shared_ptr<MemoryAccount> restrictions_account;
  std::size_t max_words = 0;
  bool on_cluster = false;
  std::unique_ptr<Backend> backend;

  /// What finds pieces and repairs.
  struct RecoveryEngine {
    std::unique_ptr<Oracle> oracle;
    std::unique_ptr<Engine> engine;
  };
  Lazy<RecoveryEngine> recovery;
  Lazy<std::unique_ptr<plans::Aligner>> lazy_aligner;  ///< on a cluster; a local backend has one
  Lazy<std::unique_ptr<plans::PlanRecognizer>> lazy_recognizer;
};

/// How a session learns that its caller has seen a refusal, and so expects the earlier words.
struct RefusalNotice {
  void give() const {
    // An older one, which is fetched late, must not hide it.
    for (std::uint64_t known = *seen;
         known < question && !seen->compare_exchange_weak(known, question);) {
    }
  }

  std::shared_ptr<std::atomic<std::uint64_t>> seen;  ///< the last question that was so refused
  std::uint64_t question = 0;                        ///< counted from 1
};

/// An object that ends its threads or waits for actors when it is dropped. If the last holder is a
/// worker, another thread drops it.
template <class Object, class... Arguments>
std::shared_ptr<Object> make_shared_off_workers(Arguments&&... arguments) {
  return {new Object(std::forward<Arguments>(arguments)...), [](Object* object) {
            if (!ActorRuntime::on_worker()) return delete object;
            std::thread([object] { delete object; }).detach();
          }};
}

/// Throws `Error` on a worker thread, where waiting could leave nobody to do the work.
void require_own_thread();
Demand demand_for(const Query& query);
std::shared_ptr<ResultData> result_data(const std::shared_ptr<ParserData>& parser,
                                        std::shared_ptr<const ParsedInput> input,
                                        const Query& query, ParseResult found);
/// Has the tokens of a grammar tell a filter what it needs of their texts.
void intern_tokens_for(const Semantics& semantics, const Language& language);
void apply(const SessionEdit& edit, EditBuffer& buffer);
/// Of a session's words, which have those `texts`. With `has_own_next`, `next` is left empty if
/// they all fit.
Deviations deviations_of(const ParserData& parser, std::span<const Token> words,
                         std::span<const std::string_view> texts, bool has_own_next);

struct RestoredParts;
struct TreeData;

/// Turns what a session's task has found into the result of the question.
using Conclusion = std::function<std::shared_ptr<ResultData>(ParseResult)>;

struct Access {
  static const std::shared_ptr<const LoadedGrammar>& data(const troupe::Grammar& grammar) {
    return grammar.data_;
  }
  static const std::shared_ptr<ActorRuntime>& data(const Runtime& runtime) {
    return runtime.actors_;
  }
  static const ResultData& data(const Result& result) { return *result.data_; }
  static const ResultData& data(const troupe::Forest& forest) { return *forest.data_; }
  static const troupe::Lattice::Data& data(const troupe::Lattice& lattice) {
    return *lattice.data_;
  }

  static const ParserData& data(const troupe::Parser& parser) { return *parser.data_; }
  static const MemoryShare::Data& data(const MemoryShare& share) { return *share.data_; }
  static const Budget::Limits& limits(const troupe::Tree& tree);
  /// With the index of its root there.
  static std::pair<const TreeData&, std::size_t> data(const troupe::Tree& tree);

  /// `load` sets the source and the language, within the limits. `name` is the file's.
  static troupe::Grammar grammar(const std::string& name,
                                 const std::function<void(LoadedGrammar&)>& load,
                                 const Limits& limits = {});
  /// `forest` has the values and the scores of the tree.
  static troupe::Tree tree(std::shared_ptr<const ParsedInput> input, Tree nodes,
                           const Forest& forest);
  static troupe::Tree tree(std::shared_ptr<const ParsedInput> input, Tree nodes,
                           RestoredParts parts);
  /// A piece that is in no tree becomes a word.
  static std::vector<troupe::Tree> pieces(const std::shared_ptr<const ParsedInput>& input,
                                          const std::vector<Piece>& pieces, const Forest& forest);
  /// What the renderers take. It is a copy if the tree is a part of another.
  static std::pair<Labels, std::shared_ptr<const Tree>> nodes(const troupe::Tree& tree);
  static troupe::Forest forest(std::shared_ptr<const ResultData> data);
  static Result result(std::shared_ptr<const ResultData> data);
  static Result result(const std::shared_ptr<ParserData>& parser,
                       std::shared_ptr<const ParsedInput> input, const Query& query,
                       ParseResult found) {
    return result(result_data(parser, std::move(input), query, std::move(found)));
  }

  static Task start(const std::shared_ptr<ParserData>& parser, std::shared_ptr<ParsedInput> input,
                    const Query& query, std::function<void(const Result&)> done);
  /// The task of a session's question.
  static Task pending(std::shared_ptr<ParserData> parser, std::future<ParseResult> answer,
                      RefusalNotice notice, Conclusion conclude);
  /// The same for a sentence that is parsed whole. `answered`, which may be empty, is then called.
  static Task pending(std::shared_ptr<ParserData> parser, ParseInput sentence, Waker answered,
                      Conclusion conclude);
};

}  // namespace troupe::detail

/// Behind a `MemoryShare`.
struct troupe::MemoryShare::Data {
  detail::SessionShare sessions;
  /// Has what cannot be freed without ending the sessions: their words, and what is added.
  std::shared_ptr<detail::MemoryAccount> kept;
};
