#include "agents/incremental/incremental_parser.hpp"

#include "agents/engine/action_counter.hpp"
#include "agents/incremental/list_search.hpp"
#include "agents/incremental/state_match.hpp"
#include "forest/queries/first_path.hpp"

namespace troupe::detail::incremental {
namespace {

constexpr std::size_t smallest_probe = 2;
constexpr std::size_t largest_probe = 256;

class IncrementalParser final : public EditableParser {
 public:
  IncrementalParser(IncrementalSetup setup, Waker wake, std::unique_ptr<TrieParser> parser)
      : setup_(std::move(setup)), wake_(std::move(wake)), parser_(std::move(parser)) {
    trie_.restart(*parser_);
  }

  void insert(std::size_t at, Token token) override { edit({Edit::Kind::insert, at, token}); }
  void replace(std::size_t at, Token token) override { edit({Edit::Kind::replace, at, token}); }
  void remove(std::size_t at) override { edit({Edit::Kind::remove, at, {}}); }

  Progress advance() override {
    if (whole_) return whole_->advance();
    for (std::uint64_t work = 0; work < actions_per_turn; ++work) {
      if (const Progress progress = parser_->advance(); progress != Progress::done) return progress;
      const MessageCounts counts = parser_->take_message_counts();
      counts_ += counts;
      work += counts.messages;
      if (stage_ == Stage::probing) {
        end_probe(counts.messages);
      } else if (stage_ == Stage::splicing) {
        end_splice();
      } else if (stage_ == Stage::unsettled) {
        begin_probe();
      } else {
        return Progress::done;
      }
    }
    return Progress::busy;
  }

  std::string count(TreeCounter& /*counter*/) override {
    return trie_.frontier() < trie_.length() ? "0" : parser_->count(end(), nullptr);
  }

  ViablePrefix viable_prefix() override {
    const std::size_t length = trie_.frontier();
    ViablePrefix prefix = parser_->continuations(trie_.position(length));
    prefix.length = length;
    const std::size_t added = in_use_.language->grammar.nonterminal_count() -
                              setup_.written.language->grammar.nonterminal_count();
    for (Symbol& word : prefix.next) word = id_at<Symbol>(raw(word) - added);
    return prefix;
  }

  void find_forest() override {
    if (!is_transformed()) return;
    tokens_ = trie_.tokens();
    whole_ = setup_.written.engine->make_parser(wake_);
    whole_->parse(tokens_);
  }

  Forest copy_forest() override {
    if (const auto whole = std::move(whole_)) {
      counts_ += whole->take_message_counts();
      Forest forest = whole->take_forest();
      whole->release();
      return forest;
    }
    const Forest& forest =
        parser_->forest(end(), [offsets = trie_.offsets()](Position at) { return offsets[at]; });
    Forest copy = forest.below(forest.roots);
    parser_->drop_forest();
    return copy;
  }

  std::optional<Tree> path(std::size_t word) override {
    if (is_transformed()) return std::nullopt;
    const Language& language = *in_use_.language;
    const Forest& forest = parser_->forest(end(), [this](Position at) { return trie_.offset(at); });
    Tree found = first_path(language.grammar, forest, word, [&](NodeId list) {
      return shorten_list(language.analysis, *parser_, trie_, forest, list, word);
    });
    parser_->drop_forest();
    return found;
  }

  void find_pieces() override {
    whole_ = setup_.written.engine->make_parser(wake_);
    whole_->open({});  // only an edited sentence may have gaps
    for (const Edit& word : Edit::making(trie_.tokens())) word.apply_to(*whole_);
    whole_->find_pieces();
  }

  std::vector<Piece> take_pieces() override {
    const auto whole = std::move(whole_);
    std::vector<Piece> pieces = whole->take_pieces();
    counts_ += whole->take_message_counts();
    whole->release();
    return pieces;
  }

  MessageCounts take_message_counts() override { return std::exchange(counts_, {}); }

 private:
  enum class Stage { unsettled, probing, splicing, settled };

  bool is_transformed() const { return in_use_.engine != setup_.written.engine; }
  Position end() const { return trie_.position(trie_.length()); }

  /// An edit after all that has been read, or is being read, changes nothing that is known.
  void edit(Edit change) {
    change.token = setup_.written.language->lexicon.without_text(change.token);
    if (change.at < read_) {
      if (stage_ == Stage::probing) trie_.end_probe(0);
      if (stage_ == Stage::splicing) trie_.end_splice();
      stage_ = Stage::unsettled;
      read_ = 0;
      begin_anew();
    }
    trie_.apply(change);
  }

  void begin_anew() {
    probe_size_ = smallest_probe;
    probed_ = next_comparison_ = 0;
  }

  void restart() {
    parser_.reset();
    parser_ = in_use_.engine->make_trie_parser(wake_);
    trie_.restart(*parser_);
    read_ = 0;
    begin_anew();
  }

  void begin_probe() {
    if (parser_->is_wasteful()) return restart();
    trie_.find_error();
    trie_.bound_old_words();
    const std::size_t words = trie_.probe(probe_size_);
    read_ = trie_.frontier() + std::max<std::size_t>(words, 1);
    stage_ = Stage::probing;
    if (words == 0) settle();
  }

  void settle() {
    stage_ = Stage::settled;
    if (trie_.length() <= setup_.short_sentence) trie_.drop_old_words();
  }

  void end_probe(std::uint64_t messages) {
    const std::span<const Position> positions = trie_.probed();
    const std::size_t words = positions.size();
    const auto viable = static_cast<std::size_t>(
        std::ranges::partition_point(positions,
                                     [&](Position at) { return parser_->is_viable(at); }) -
        positions.begin());
    trie_.end_probe(viable);
    if (viable < words) return settle();
    stage_ = Stage::unsettled;
    if (messages >= setup_.much_work * words && read_ >= setup_.long_sentence && transform())
      return;
    probe_size_ = messages < actions_per_turn ? std::min(2 * words, largest_probe) : 1;
    probed_ += words;
    // A comparison may go down through all the words that were probed.
    if (probed_ < next_comparison_) return;
    next_comparison_ = probed_ + probed_ / 4;
    try_splice();
  }

  bool transform() {
    if (!setup_.left_recursive) return false;
    const CompiledLanguage other = std::exchange(setup_.left_recursive, {})();
    if (other.engine == nullptr) return false;
    in_use_ = other;
    restart();
    return true;
  }

  void try_splice() {
    const Position old = trie_.old_frontier();
    if (old == none<Position>) return;
    const PositionPair top{trie_.position(read_), old};
    std::vector<PositionPair> pairs = match_states(*parser_, trie_, top);
    if (!pairs.empty() && trie_.can_splice(pairs)) {
      if (!have_equal_counts(*parser_, pairs)) parser_->forget_counts();
    } else {
      // Finding the counts to forget takes about as long as probing this share of the words.
      if (!parser_->joins_any_states() || probed_ < setup_.long_probe + trie_.length() / 256)
        return;
      pairs = trie_.with_same_words(top);
      if (!trie_.can_splice(pairs)) return;
      parser_->forget_counts_over(pairs.front().old);
    }
    trie_.begin_splice(pairs);
    stage_ = Stage::splicing;
  }

  void end_splice() {
    trie_.end_splice();
    stage_ = Stage::unsettled;
    begin_anew();
  }

  IncrementalSetup setup_;
  Waker wake_;
  CompiledLanguage in_use_ = setup_.written;
  std::unique_ptr<TrieParser> parser_;
  WordTrie trie_;
  Stage stage_ = Stage::unsettled;
  std::size_t read_ = 0;  // how many leading words the current stage depends on
  std::size_t probe_size_ = smallest_probe;
  std::size_t probed_ = 0;  // words, since the last edit or splice
  std::size_t next_comparison_ = 0;
  MessageCounts counts_;

  // For pieces, and the trees of a sentence whose grammar is transformed.
  std::vector<Token> tokens_;
  std::unique_ptr<SentenceParser> whole_;
};

}  // namespace

std::unique_ptr<EditableParser> make_parser(IncrementalSetup setup, const Waker& wake) {
  std::unique_ptr<TrieParser> parser = setup.written.engine->make_trie_parser(wake);
  if (parser == nullptr) return nullptr;
  return std::make_unique<IncrementalParser>(std::move(setup), wake, std::move(parser));
}

}  // namespace troupe::detail::incremental
