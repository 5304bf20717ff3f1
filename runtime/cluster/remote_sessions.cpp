#include "runtime/cluster/remote_sessions.hpp"

#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/plan_codec.hpp"

namespace troupe::detail::cluster {

/// Edits travel with the next query.
class RemoteSessions::RemoteSession final : public SessionTask {
 public:
  RemoteSession(RemoteSessions& all, std::uint64_t id, Waker answered, SessionShare share)
      : all_(all), id_(id), answered_(std::move(answered)), share_(std::move(share)) {}

  // NOLINTNEXTLINE(bugprone-exception-escape): so small a message is past no limit
  ~RemoteSession() override {
    const std::lock_guard guard(all_.membership_.mutex());
    const auto entry = all_.sessions_.extract(id_);
    if (entry.empty() || !all_.is_placed(entry.mapped())) return;
    wire::Envelope request;
    request.set_close_session(id_);
    all_.membership_.send(*entry.mapped().node, request);
  }

  void post(const Edit& edit) override { edits_.push_back(edit); }

  std::future<ParseResult> ask(SessionQuery query) override {
    const std::lock_guard guard(all_.membership_.mutex());
    const auto [entry, fresh] = all_.sessions_.try_emplace(id_);
    Session& session = entry->second;
    if (fresh) session = {.answered = std::move(answered_), .share = share_, .settled = settled_};
    if (std::exchange(resumes_, false)) session.refusal = nullptr;
    Request& request = session.requests.emplace_back(Request{std::exchange(edits_, {}), query, {}});
    std::future<ParseResult> answer = request.answer.get_future();
    if (session.refusal) {
      refuse_requests(session);
    } else if (all_.is_placed(session)) {
      all_.send(id_, session, request, false);
    } else {
      all_.place(id_, session);
    }
    return answer;
  }

  void resume() override {
    edits_.clear();
    resumes_ = true;
  }
  std::uint64_t settled() const override { return *settled_; }

 private:
  RemoteSessions& all_;
  std::uint64_t id_;
  Waker answered_;  // until the session has it
  SessionShare share_;
  std::shared_ptr<std::atomic<std::uint64_t>> settled_ =
      std::make_shared<std::atomic<std::uint64_t>>();
  std::vector<Edit> edits_;
  bool resumes_ = false;
};

std::unique_ptr<SessionTask> RemoteSessions::make_session(Waker answered,
                                                          const SessionShare& share) {
  return std::make_unique<RemoteSession>(*this, ++ids_, std::move(answered), share);
}

bool RemoteSessions::is_placed(const Session& session) const {
  return session.node && membership_.ready(*session.node) && session.epoch == membership_.epoch();
}

/// A session that nobody asks about is rebuilt only when somebody does.
void RemoteSessions::change() {
  for (auto& [id, session] : sessions_) {
    if (is_placed(session)) continue;
    session.node.reset();
    if (!session.requests.empty()) place(id, session);
  }
}

void RemoteSessions::place(std::uint64_t id, Session& session) {
  session.node.reset();
  session.answers_to_discard = 0;
  session.must_resume = false;
  session.refusal = membership_.no_node_left();
  if (session.refusal) return refuse_requests(session);
  for (std::size_t tries = 0; tries < membership_.size() && !session.node; ++tries) {
    if (const std::size_t node = next_node_++ % membership_.size(); membership_.ready(node))
      session.node = node;
  }
  if (!session.node) return;
  session.epoch = membership_.epoch();
  for (const Request& request : session.requests)
    send(id, session, request, &request == &session.requests.front());
}

void RemoteSessions::refuse_requests(Session& session) {
  for (; !session.requests.empty(); session.requests.pop_front(), ++session.concluded)
    session.requests.front().answer.set_value({.failure = session.refusal, .rolled_back = true});
  if (session.answered) session.answered();
}

void RemoteSessions::send(std::uint64_t id, Session& session, const Request& request, bool first) {
  const SessionQuery& query = request.query;
  wire::Envelope envelope;
  wire::SessionRequest& session_request = *envelope.mutable_session_request();
  session_request.set_session(id);
  session_request.set_with_forest(query.forest);
  session_request.set_with_pieces(query.pieces);
  session_request.set_skippable(query.skippable);
  session_request.set_incomplete(query.incomplete);
  session_request.set_single(query.single);
  if (query.single) write(query.demand, *session_request.mutable_demand());
  session_request.set_resume(std::exchange(session.must_resume, false));
  if (first) {
    for (const Token token : session.words) session_request.add_tokens(raw(token));
    session_request.set_share(session.share.number);
    session_request.set_share_bytes(session.share.limit);
  }
  for (const Edit& edit : request.edits) {
    wire::SessionRequest::Edit& written = *session_request.add_edits();
    written.set_kind(static_cast<std::uint32_t>(edit.kind));
    written.set_at(edit.at);
    written.set_token(raw(edit.token));
  }
  membership_.send(*session.node, envelope);
}

void RemoteSessions::receive(std::size_t node, const wire::Answer& answer) {
  const auto found = sessions_.find(answer.session());
  if (found == sessions_.end()) return;
  Session& session = found->second;
  require(session.node == node && session.answers_to_discard + session.requests.size() > 0,
          "session");
  if (session.answers_to_discard > 0) {
    --session.answers_to_discard;
    return;
  }
  Request& request = session.requests.front();
  if (!answer.has_result()) {
    // A later request has overtaken it, and its edits stand or fall with that one's.
    require(request.query.skippable && session.requests.size() > 1, "answer");
    std::vector<Edit>& later = session.requests[1].edits;
    later.insert(later.begin(), request.edits.begin(), request.edits.end());
  } else if (answer.result().failure().rolled_back()) {
    session.refusal = read(answer.result().failure());
    session.answers_to_discard = session.requests.size() - 1;
    session.must_resume = true;
    return refuse_requests(session);
  } else {
    ParseResult result = read_answer(answer, session);
    for (const Edit& edit : request.edits) edit.apply_to(session.words);
    *session.settled = session.concluded + 1;
    request.answer.set_value(std::move(result));
  }
  session.requests.pop_front();
  ++session.concluded;
  membership_.count_sentence(node);
  if (session.answered) session.answered();
}

ParseResult RemoteSessions::read_answer(const wire::Answer& answer, const Session& session) const {
  const SessionQuery& query = session.requests.front().query;
  std::size_t length = session.words.size();
  for (const Edit& edit : session.requests.front().edits) length = edit.length_after(length);
  require(query.single || !answer.result().has_answers(), "answer");
  const Demand unless_single = query.forest ? Demand() : Demand::count_only();
  ParseResult result =
      read(answer.result(), grammar_, length, query.single ? query.demand : unless_single, &answer);
  if (result.failure) return result;
  const auto& trees = answer.incomplete().brackets();
  if (answer.has_incomplete()) result.incomplete.emplace(trees.begin(), trees.end());
  if (answer.has_goals()) result.goals = read(answer.goals(), grammar_);
  return result;
}

}  // namespace troupe::detail::cluster
