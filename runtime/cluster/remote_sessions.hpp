// The client's side of live sessions on a cluster. One node leads each session. The client keeps
// the session's words and its unanswered requests, and replays them if that node's work is lost.

#pragma once

#include <atomic>
#include <deque>
#include <map>

#include "runtime/cluster/membership.hpp"

namespace troupe::detail::cluster {

class RemoteSessions {
 public:
  RemoteSessions(Membership& membership, const Grammar& grammar)
      : membership_(membership), grammar_(grammar) {}

  /// For any thread. `answered` may be empty; it is called with the mutex held.
  std::unique_ptr<SessionTask> make_session(Waker answered, const SessionShare& share);

  /// The membership calls these two, with its mutex held.
  void receive(std::size_t node, const wire::Answer& answer);
  void change();

 private:
  class RemoteSession;

  struct Request {
    std::vector<Edit> edits;
    SessionQuery query;
    std::promise<ParseResult> answer;
  };

  struct Session {
    std::vector<Token> words;  // as of the last answer
    std::deque<Request> requests;
    Waker answered;
    SessionShare share;
    std::shared_ptr<std::atomic<std::uint64_t>> settled;
    std::uint64_t concluded = 0;  // requests that have left the list
    std::exception_ptr refusal;   // until the session resumes
    std::optional<std::size_t> node;
    std::uint32_t epoch = 0;
    std::size_t answers_to_discard = 0;  // that the node still owes to requests after a refusal
    bool must_resume = false;  // whether that node has refused, and not been told to go on
  };

  bool is_placed(const Session& session) const;
  void place(std::uint64_t id, Session& session);
  void send(std::uint64_t id, Session& session, const Request& request, bool first);
  ParseResult read_answer(const wire::Answer& answer, const Session& session) const;
  static void refuse_requests(Session& session);

  Membership& membership_;
  const Grammar& grammar_;
  std::map<std::uint64_t, Session> sessions_;
  std::atomic<std::uint64_t> ids_ = 0;
  std::size_t next_node_ = 0;
};

}  // namespace troupe::detail::cluster
