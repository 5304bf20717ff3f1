#include "runtime/cluster/job_worker.hpp"

#include "base/limits/limits.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/plan_codec.hpp"
#include "runtime/cluster/single_parse.hpp"
#include "runtime/tasks/local_session.hpp"

namespace troupe::detail::cluster {
namespace {

/// Returns the counts of the messages that the answer took.
MessageCounts write_answer(std::future<ParseResult>& future, wire::Answer& answer) {
  try {
    const ParseResult found = future.get();
    cluster::write(found, *answer.mutable_result());
    if (found.rolled_back) answer.mutable_result()->mutable_failure()->set_rolled_back(true);
    cluster::write(found.pieces, found.forest.values.get(), answer);
    if (found.goals) cluster::write(*found.goals, *answer.mutable_goals());
    if (found.incomplete) {
      answer.mutable_incomplete()->mutable_brackets()->Assign(found.incomplete->begin(),
                                                              found.incomplete->end());
    }
    return found.message_counts;
  } catch (const std::future_error&) {
    answer.clear_result();
  } catch (...) {
    cluster::write(std::current_exception(), *answer.mutable_result()->mutable_failure());
  }
  return {};
}

}  // namespace

void JobWorker::take(const wire::Sentences& sentences) {
  if (!batch_) batch_.emplace(backend_, wake_);
  const Demand demand = read(sentences.demand());
  for (const wire::Sentences::Sentence& sentence : sentences.sentences()) {
    require(ids_.size() < limits::waiting_work, "number of sentences");
    require(std::cmp_less_equal(sentence.tokens_size(), limits::words), "length");
    std::vector<Token> tokens;
    for (const std::uint32_t token : sentence.tokens()) {
      require(tokens.emplace_back(read_token(token, backend_.language().lexicon)) != Token::any,
              "word");
    }
    ids_.push_back(sentence.id());
    batch_->submit(ParseInput{std::move(tokens), demand});
  }
}

void JobWorker::take(const wire::SessionRequest& session_request) {
  Session& session = sessions_[session_request.session()];
  require(sessions_.size() <= limits::tags + limits::waiting_work, "number of tags");
  require(unanswered_ < limits::tags + limits::waiting_work, "number of requests");
  require(session.task == nullptr || !(session.single || session_request.single()), "session");
  if (session.task == nullptr) open(session_request, session);
  if (session_request.resume()) {
    require(std::exchange(session.refusing, false), "order of messages");
    session.length = session.answered_length;
    session.task->resume();
  }
  for (const wire::SessionRequest::Edit& wanted : session_request.edits()) {
    require(wanted.kind() <= static_cast<std::uint32_t>(Edit::Kind::remove), "edit");
    const Edit edit{static_cast<Edit::Kind>(wanted.kind()), wanted.at(),
                    read_token(wanted.token(), backend_.language().lexicon)};
    const std::size_t before = std::exchange(session.length, edit.length_after(session.length));
    require(edit.at < (edit.kind == Edit::Kind::insert ? session.length : before) &&
                session.length <= limits::words,
            "position");
    require(!session.single || edit.token != Token::any, "word");
    session.task->post(edit);
  }
  session.unanswered.emplace_back(
      session.task->ask({session_request.with_forest(), session_request.with_pieces(),
                         session_request.skippable(), session_request.incomplete(),
                         session_request.single(), read(session_request.demand())}),
      session.length);
  ++unanswered_;
}

void JobWorker::open(const wire::SessionRequest& first, Session& session) {
  Waker answered = [this, id = first.session()] {
    {
      const std::lock_guard guard(mutex_);
      answered_.push_back(id);
    }
    wake_();
  };
  session.single = first.single();
  if (session.single) {
    session.task = std::make_unique<SingleParseSession>(backend_, std::move(answered));
    return;
  }
  require(std::cmp_less_equal(first.tokens_size(), limits::words), "length");
  std::vector<Token> tokens;
  for (const std::uint32_t token : first.tokens())
    tokens.push_back(read_token(token, backend_.language().lexicon));
  session.length = session.answered_length = tokens.size();
  session.task =
      make_local_session(backend_, {}, std::move(answered), share_for(first), std::move(tokens));
}

std::shared_ptr<MemoryAccount> JobWorker::share_for(const wire::SessionRequest& first) {
  if (first.share() == 0) return backend_.limits().memory;
  if (auto known = shares_[first.share()].lock()) return known;
  if (shares_.size() > 2 * sessions_.size())
    std::erase_if(shares_, [](const auto& entry) { return entry.second.expired(); });
  auto share = MemoryAccount::under(backend_.limits().memory, MemoryAccount::Kind::connection,
                                    first.share_bytes());
  shares_[first.share()] = share;
  return share;
}

void JobWorker::close(std::uint64_t session) {
  if (const auto entry = sessions_.extract(session); !entry.empty())
    unanswered_ -= entry.mapped().unanswered.size();
}

// The batch counts the results that it has given until it is asked again.
void JobWorker::deliver_results(MessageCounts& counts,
                                const std::function<void(wire::Envelope&)>& send) {
  wire::Envelope envelope;
  std::size_t size = 0;
  for (std::vector<ParseResult> results; !(results = batch_->take({})).empty(); results.clear()) {
    for (const ParseResult& result : results) {
      counts += result.message_counts;
      envelope.mutable_results()->add_ids(ids_.front());
      ids_.pop_front();
      write(result, *envelope.mutable_results()->add_results());
      if ((size += result.size()) < 1 << 18) continue;
      send(envelope);
      envelope.Clear();
      size = 0;
    }
  }
  if (envelope.has_results()) send(envelope);
}

std::uint64_t JobWorker::deliver(const std::function<void(wire::Envelope&)>& send) {
  MessageCounts message_counts;
  if (batch_) deliver_results(message_counts, send);

  // Only a session's own answers keep their order, so a slow sentence holds up no other.
  std::unique_lock guard(mutex_);
  const std::vector<std::uint64_t> answered = std::exchange(answered_, {});
  guard.unlock();
  for (const std::uint64_t id : answered) {
    const auto found = sessions_.find(id);
    if (found == sessions_.end()) continue;
    Session& session = found->second;
    for (; !session.unanswered.empty(); session.unanswered.pop_front(), --unanswered_) {
      auto& [future, length] = session.unanswered.front();
      if (future.wait_for(std::chrono::seconds()) != std::future_status::ready) break;
      wire::Envelope envelope;
      wire::Answer& answer = *envelope.mutable_answer();
      answer.set_session(id);
      message_counts += write_answer(future, answer);
      if (answer.result().failure().rolled_back()) {
        session.refusing = true;
      } else if (answer.has_result()) {
        session.answered_length = length;
      }
      send(envelope);
    }
  }
  return message_counts.messages + message_counts.anti_messages;
}

}  // namespace troupe::detail::cluster
