#include "agents/engine/left_to_right_parser.hpp"

#include "agents/engine/edit_buffer.hpp"
#include "agents/engine/tree_notifier.hpp"
#include "agents/engine/pieces.hpp"

namespace troupe::detail {
namespace {

class CourseStrategy final : public Strategy {
 public:
  CourseStrategy(const Language& language, const Oracle* oracle, CourseMaker make)
      : language_(language), oracle_(oracle), make_(std::move(make)), main_(make_(true)) {
    if (oracle != nullptr) guide_ = make_(false);
  }

  void parse(std::span<const Token> sentence) override {
    sentence_ = sentence;
    begin(Course::Mode::whole);
  }

  void parse_graph(const WordGraph& graph) override {
    parse({});
    on_graph_ = true;
    if (!main_->take_graph(graph)) Strategy::parse_graph(graph);
  }

  void open(TreeWatcher watcher) override {
    begin(watcher ? Course::Mode::watched : Course::Mode::edited);
    if (watcher) herald_.emplace(std::move(watcher));
    guide();
  }

  void insert(std::size_t at, Token token) override { edit({Edit::Kind::insert, at, token}); }
  void replace(std::size_t at, Token token) override {
    if (edited_[at] != token) edit({Edit::Kind::replace, at, token});
  }
  void remove(std::size_t at) override { edit({Edit::Kind::remove, at, {}}); }

  void find_pieces() override {
    pieces_ = make_(false);
    pieces_->begin(Course::Mode::pieces, judge_ ? &*judge_ : nullptr);
  }

  void release() override {
    main_->end();
    if (guide_) guide_->end();
    guiding_ = on_graph_ = false;
    pieces_.reset();
    herald_.reset();
    judge_.reset();
    sentence_ = {};
    edited_.clear();
  }

  Progress advance() override {
    try {
      return work() ? Progress::done : Progress::busy;
    } catch (...) {
      if (herald_) herald_->withdraw_all();
      throw;
    }
  }

  Forest& forest() override { return main_->forest(); }

  Forest copy_forest() override { return main_->extract(forest().roots); }

  /// The nodes of stacks that came to nothing would matter only to the weights of cycles, and to
  /// the size of an ambiguous forest.
  Forest take_forest() override {
    Forest& all = main_->forest();
    return all.may_be_ambiguous() || !main_->counts_words() ? copy_forest() : std::move(all);
  }

  Prospect prospect() const override { return (guide_ ? guide_ : main_)->prospect(); }
  std::optional<Goals> goals() const override { return main_->goals(); }

  std::vector<Piece> take_pieces() override {
    std::vector<NodeId> nodes;
    std::vector<Stretch> stretches;
    for (const NodeId id : pieces_->forest().ids()) {
      const Forest::Node& node = pieces_->forest().node(id);
      const auto span = node.is_run() || node.is_word() ? std::nullopt : pieces_->span_of(id);
      if (!span || language_.grammar.fan_out(node.symbol) > 1) continue;
      nodes.push_back(id);
      stretches.push_back({node.symbol, span->from, span->to, pieces_->forest().fingerprint(id)});
    }
    std::vector<Piece> pieces =
        cover(language_.analysis, sentence_, stretches, [&](std::size_t index) {
          return pieces_->extract({&nodes[index], 1});
        });
    other_traffic_ += pieces_->take_traffic();
    pieces_.reset();
    return pieces;
  }

  std::optional<std::vector<std::string>> incomplete_trees(std::size_t most) override {
    return main_->incomplete_trees(sentence_.size(), most);
  }

  Traffic take_traffic() override {
    Traffic traffic = std::exchange(other_traffic_, {});
    traffic += main_->take_traffic();
    if (guide_) traffic += guide_->take_traffic();
    if (judge_) traffic.rejected = judge_->take_rejected();
    return traffic;
  }

  std::string take_steps() override { return main_->take_steps(); }

 private:
  void begin(Course::Mode mode) {
    if (oracle_ != nullptr) judge_.emplace(*oracle_);
    main_->begin(mode, judge_ ? &*judge_ : nullptr);
  }

  void guide() {
    if (guide_ && !std::exchange(guiding_, true)) guide_->begin(Course::Mode::edited, nullptr);
  }

  void edit(const Edit& change) {
    change.apply_to(edited_);
    sentence_ = edited_;
    main_->rewind(change.at);
    if (guide_) guide_->rewind(change.at);
    if (herald_) herald_->note_size(main_->forest().size());
  }

  bool work() {
    if (pieces_) return pieces_->advance(sentence_);
    const bool done = main_->advance(sentence_);
    if (herald_) herald_->tell(*main_);
    if (done && main_->forest().roots.empty() && !on_graph_) guide();
    return done && (!guiding_ || guide_->advance(sentence_));
  }

  const Language& language_;
  const Oracle* oracle_;
  CourseMaker make_;
  std::span<const Token> sentence_;
  std::vector<Token> edited_;
  std::optional<Judge> judge_;
  std::optional<Herald> herald_;
  std::unique_ptr<Course> main_;
  /// A filter cuts stacks short, so one without it tells how far the grammar goes.
  std::unique_ptr<Course> guide_;
  bool guiding_ = false;
  bool on_graph_ = false;
  std::unique_ptr<Course> pieces_;
  Traffic other_traffic_;
};

}  // namespace

std::unique_ptr<Strategy> make_course_strategy(const Language& language, const Oracle* oracle,
                                               CourseMaker make) {
  return std::make_unique<CourseStrategy>(language, oracle, std::move(make));
}

}  // namespace troupe::detail
