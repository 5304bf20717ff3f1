#include "runtime/cluster/job_worker.hpp"

#include "base/limits/limits.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/tasks/local_session.hpp"
#include "runtime/cluster/single_parse.hpp"

namespace troupe::detail::cluster {
namespace {

/// Returns the work that the answer took.
Traffic write_answer(std::future<Snapshot>& future, wire::Answer& answer) {
  try {
    Snapshot found = future.get();
    write({found.status, std::move(found.count), std::move(found.forest), std::move(found.prospect),
           found.traffic, std::move(found.steps), std::move(found.extract)},
          *answer.mutable_verdict());
    write(found.pieces, answer);
    if (found.goals) write(*found.goals, *answer.mutable_goals());
    if (found.incomplete) {
      answer.mutable_incomplete()->mutable_brackets()->Assign(found.incomplete->begin(),
                                                              found.incomplete->end());
    }
    return found.traffic;
  } catch (const std::future_error&) {
    answer.clear_verdict();
  } catch (...) {
    write(std::current_exception(), *answer.mutable_verdict()->mutable_failure());
  }
  return {};
}

}  // namespace

void Service::take(const wire::Sentences& sentences) {
  if (!batch_) batch_.emplace(engine_, read(sentences.demand()), wake_);
  for (const wire::Sentences::Sentence& sentence : sentences.sentences()) {
    require(ids_.size() < limits::waiting_work, "number of sentences");
    require(std::cmp_less_equal(sentence.tokens_size(), limits::words), "length");
    std::vector<Token> tokens;
    for (const std::uint32_t token : sentence.tokens()) {
      require(tokens.emplace_back(read_token(token, engine_.language().lexicon)) != Token::any,
              "word");
    }
    ids_.push_back(sentence.id());
    batch_->submit(std::move(tokens));
  }
}

void Service::take(const wire::Revision& revision) {
  Session& session = sessions_[revision.session()];
  require(sessions_.size() <= limits::tags + limits::waiting_work, "number of tags");
  require(owed_ < limits::tags + limits::waiting_work, "number of requests");
  require(session.driver == nullptr || !(session.single || revision.single()), "session");
  if (session.driver == nullptr) open(revision.session(), session, revision.single());
  for (const wire::Revision::Edit& wanted : revision.edits()) {
    require(wanted.kind() <= static_cast<std::uint32_t>(Edit::Kind::remove), "edit");
    const Edit edit{static_cast<Edit::Kind>(wanted.kind()), wanted.at(),
                    read_token(wanted.token(), engine_.language().lexicon)};
    const std::size_t before = std::exchange(session.length, edit.length_after(session.length));
    require(edit.at < (edit.kind == Edit::Kind::insert ? session.length : before) &&
                session.length <= limits::words,
            "position");
    require(!session.single || edit.token != Token::any, "word");
    session.driver->post(edit);
  }
  session.owed.push_back(
      session.driver->ask({revision.with_forest(), revision.with_pieces(), revision.yields(),
                           revision.incomplete(), revision.single(), read(revision.demand())}));
  ++owed_;
}

void Service::open(std::uint64_t id, Session& session, bool single) {
  Waker answered = [this, id] {
    {
      const std::lock_guard guard(mutex_);
      answered_.push_back(id);
    }
    wake_();
  };
  session.single = single;
  session.driver = single ? std::make_unique<SingleDriver>(engine_, std::move(answered))
                          : make_local_driver(engine_, {}, std::move(answered));
}

void Service::close(std::uint64_t session) {
  if (const auto entry = sessions_.extract(session); !entry.empty())
    owed_ -= entry.mapped().owed.size();
}

std::uint64_t Service::deliver(const std::function<void(wire::Envelope&)>& send) {
  Traffic traffic;
  wire::Envelope envelope;
  std::size_t weight = 0;
  for (const Outcome& outcome : batch_ ? batch_->take({}) : std::vector<Outcome>()) {
    traffic += outcome.traffic;
    envelope.mutable_results()->add_ids(ids_.front());
    ids_.pop_front();
    write(outcome, *envelope.mutable_results()->add_verdicts());
    if ((weight += outcome.weight()) < 1 << 18) continue;
    send(envelope);
    envelope.Clear();
    weight = 0;
  }
  if (envelope.has_results()) send(envelope);

  // Only a session's own answers keep their order, so a slow sentence holds up no other.
  std::unique_lock guard(mutex_);
  const std::vector<std::uint64_t> answered = std::exchange(answered_, {});
  guard.unlock();
  for (const std::uint64_t id : answered) {
    const auto found = sessions_.find(id);
    if (found == sessions_.end()) continue;
    for (auto& owed = found->second.owed;
         !owed.empty() &&
         owed.front().wait_for(std::chrono::seconds()) == std::future_status::ready;
         owed.pop_front(), --owed_) {
      envelope.Clear();
      envelope.mutable_answer()->set_session(id);
      traffic += write_answer(owed.front(), *envelope.mutable_answer());
      send(envelope);
    }
  }
  return traffic.messages + traffic.anti_messages;
}

}  // namespace troupe::detail::cluster
