#include "runtime/cluster/remote_sessions.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

/// Edits travel with the next question.
class Sessions::RemoteDriver final : public Driver {
 public:
  RemoteDriver(Sessions& all, std::uint64_t id, Waker answered)
      : all_(all), id_(id), answered_(std::move(answered)) {}

  // NOLINTNEXTLINE(bugprone-exception-escape): so small a message is past no limit
  ~RemoteDriver() override {
    const std::lock_guard guard(all_.roll_.mutex());
    const auto entry = all_.sessions_.extract(id_);
    if (entry.empty() || !all_.stands(entry.mapped())) return;
    wire::Envelope request;
    request.set_close_session(id_);
    all_.roll_.send(*entry.mapped().node, request);
  }

  void post(const Edit& edit) override { edits_.push_back(edit); }

  std::future<Snapshot> ask(Question question) override {
    const std::lock_guard guard(all_.roll_.mutex());
    Session& session = all_.sessions_[id_];
    if (answered_) session.answered = std::exchange(answered_, {});
    Request& request =
        session.requests.emplace_back(Request{std::exchange(edits_, {}), question, {}});
    std::future<Snapshot> answer = request.answer.get_future();
    if (all_.stands(session)) {
      all_.send(id_, *session.node, request.edits, question);
    } else {
      all_.place(id_, session);
    }
    return answer;
  }

 private:
  Sessions& all_;
  std::uint64_t id_;
  Waker answered_;  // until the session has it
  std::vector<Edit> edits_;
};

std::unique_ptr<Driver> Sessions::make_driver(Waker answered) {
  return std::make_unique<RemoteDriver>(*this, ++ids_, std::move(answered));
}

bool Sessions::stands(const Session& session) const {
  return session.node && roll_.ready(*session.node) && session.epoch == roll_.epoch();
}

/// A session that nobody asks about is rebuilt only when somebody does.
void Sessions::change() {
  for (auto& [id, session] : sessions_) {
    if (!stands(session) && !session.requests.empty()) place(id, session);
  }
}

void Sessions::place(std::uint64_t id, Session& session) {
  session.node.reset();
  if (const std::exception_ptr exhaustion = roll_.exhaustion()) {
    for (Request& request : session.requests) request.answer.set_exception(exhaustion);
    session.requests.clear();
    if (session.answered) session.answered();
  }
  for (std::size_t tries = 0; tries < roll_.size() && !session.node; ++tries) {
    if (const std::size_t node = next_node_++ % roll_.size(); roll_.ready(node))
      session.node = node;
  }
  if (!session.node) return;
  session.epoch = roll_.epoch();
  session.rebuilding = !session.words.empty();
  if (session.rebuilding) send(id, *session.node, Edit::making(session.words), {});
  for (const Request& request : session.requests)
    send(id, *session.node, request.edits, request.question);
}

void Sessions::send(std::uint64_t id, std::size_t node, const std::vector<Edit>& edits,
                    Question question) {
  wire::Envelope request;
  wire::Revision& revision = *request.mutable_revision();
  revision.set_session(id);
  revision.set_with_forest(question.forest);
  revision.set_with_pieces(question.pieces);
  revision.set_yields(question.yields);
  revision.set_incomplete(question.incomplete);
  revision.set_single(question.single);
  if (question.single) write(question.demand, *revision.mutable_demand());
  for (const Edit& edit : edits) {
    wire::Revision::Edit& written = *revision.add_edits();
    written.set_kind(static_cast<std::uint32_t>(edit.kind));
    written.set_at(edit.at);
    written.set_token(raw(edit.token));
  }
  roll_.send(node, request);
}

void Sessions::receive(std::size_t node, const wire::Answer& answer) {
  const auto found = sessions_.find(answer.session());
  if (found == sessions_.end()) return;
  Session& session = found->second;
  require(session.node == node && !session.requests.empty(), "session");
  if (std::exchange(session.rebuilding, false)) return;

  Request& request = session.requests.front();
  std::size_t length = session.words.size();
  for (const Edit& edit : request.edits) length = edit.length_after(length);
  require(answer.has_verdict() || request.question.yields, "answer");
  if (answer.has_verdict()) {
    const Question& question = request.question;
    require(question.single || !answer.verdict().has_extract(), "answer");
    const Demand unless_single = question.forest ? Demand() : Demand::count_only();
    Outcome outcome =
        read(answer.verdict(), grammar_, length, question.single ? question.demand : unless_single);
    if (outcome.failure) {
      request.answer.set_exception(outcome.failure);
    } else {
      Snapshot snapshot{length,
                        outcome.status,
                        std::move(outcome.count),
                        std::move(outcome.prospect),
                        outcome.traffic,
                        std::move(outcome.forest),
                        read_pieces(answer, grammar_, length),
                        std::move(outcome.steps)};
      snapshot.extract = std::move(outcome.extract);
      const auto& trees = answer.incomplete().brackets();
      if (answer.has_incomplete()) snapshot.incomplete.emplace(trees.begin(), trees.end());
      if (answer.has_goals()) snapshot.goals = read(answer.goals(), grammar_);
      request.answer.set_value(std::move(snapshot));
    }
  }
  for (const Edit& edit : request.edits) edit.apply_to(session.words);
  session.requests.pop_front();
  roll_.count_sentence(node);
  if (session.answered) session.answered();
}

}  // namespace troupe::detail::cluster
