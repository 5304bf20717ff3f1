#include "runtime/cluster/remote_sessions.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

/// Edits travel with the next query.
class RemoteSessions::RemoteSession final : public SessionTask {
 public:
  RemoteSession(RemoteSessions& all, std::uint64_t id, Waker answered)
      : all_(all), id_(id), answered_(std::move(answered)) {}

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
    Session& session = all_.sessions_[id_];
    if (answered_) session.answered = std::exchange(answered_, {});
    Request& request = session.requests.emplace_back(Request{std::exchange(edits_, {}), query, {}});
    std::future<ParseResult> answer = request.answer.get_future();
    if (all_.is_placed(session)) {
      all_.send(id_, *session.node, request.edits, query);
    } else {
      all_.place(id_, session);
    }
    return answer;
  }

 private:
  RemoteSessions& all_;
  std::uint64_t id_;
  Waker answered_;  // until the session has it
  std::vector<Edit> edits_;
};

std::unique_ptr<SessionTask> RemoteSessions::make_session(Waker answered) {
  return std::make_unique<RemoteSession>(*this, ++ids_, std::move(answered));
}

bool RemoteSessions::is_placed(const Session& session) const {
  return session.node && membership_.ready(*session.node) && session.epoch == membership_.epoch();
}

/// A session that nobody asks about is rebuilt only when somebody does.
void RemoteSessions::change() {
  for (auto& [id, session] : sessions_) {
    if (!is_placed(session) && !session.requests.empty()) place(id, session);
  }
}

void RemoteSessions::place(std::uint64_t id, Session& session) {
  session.node.reset();
  if (const std::exception_ptr no_node_left = membership_.no_node_left()) {
    for (Request& request : session.requests) request.answer.set_exception(no_node_left);
    session.requests.clear();
    if (session.answered) session.answered();
  }
  for (std::size_t tries = 0; tries < membership_.size() && !session.node; ++tries) {
    if (const std::size_t node = next_node_++ % membership_.size(); membership_.ready(node))
      session.node = node;
  }
  if (!session.node) return;
  session.epoch = membership_.epoch();
  session.rebuilding = !session.words.empty();
  if (session.rebuilding) send(id, *session.node, Edit::making(session.words), {});
  for (const Request& request : session.requests)
    send(id, *session.node, request.edits, request.query);
}

void RemoteSessions::send(std::uint64_t id, std::size_t node, const std::vector<Edit>& edits,
                          SessionQuery query) {
  wire::Envelope request;
  wire::SessionRequest& session_request = *request.mutable_session_request();
  session_request.set_session(id);
  session_request.set_with_forest(query.forest);
  session_request.set_with_pieces(query.pieces);
  session_request.set_skippable(query.skippable);
  session_request.set_incomplete(query.incomplete);
  session_request.set_single(query.single);
  if (query.single) write(query.demand, *session_request.mutable_demand());
  for (const Edit& edit : edits) {
    wire::SessionRequest::Edit& written = *session_request.add_edits();
    written.set_kind(static_cast<std::uint32_t>(edit.kind));
    written.set_at(edit.at);
    written.set_token(raw(edit.token));
  }
  membership_.send(node, request);
}

void RemoteSessions::receive(std::size_t node, const wire::Answer& answer) {
  const auto found = sessions_.find(answer.session());
  if (found == sessions_.end()) return;
  Session& session = found->second;
  require(session.node == node && !session.requests.empty(), "session");
  if (std::exchange(session.rebuilding, false)) return;

  Request& request = session.requests.front();
  std::size_t length = session.words.size();
  for (const Edit& edit : request.edits) length = edit.length_after(length);
  require(answer.has_result() || request.query.skippable, "answer");
  if (answer.has_result()) {
    const SessionQuery& query = request.query;
    require(query.single || !answer.result().has_answers(), "answer");
    const Demand unless_single = query.forest ? Demand() : Demand::count_only();
    ParseResult result =
        read(answer.result(), grammar_, length, query.single ? query.demand : unless_single);
    if (result.failure) {
      request.answer.set_exception(result.failure);
    } else {
      result.pieces = read_pieces(answer, grammar_, length);
      const auto& trees = answer.incomplete().brackets();
      if (answer.has_incomplete()) result.incomplete.emplace(trees.begin(), trees.end());
      if (answer.has_goals()) result.goals = read(answer.goals(), grammar_);
      request.answer.set_value(std::move(result));
    }
  }
  for (const Edit& edit : request.edits) edit.apply_to(session.words);
  session.requests.pop_front();
  membership_.count_sentence(node);
  if (session.answered) session.answered();
}

}  // namespace troupe::detail::cluster
