#include "runtime/cluster/service.hpp"

#include "grammar/limits.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/local_driver.hpp"

namespace troupe::detail::cluster {

void Service::take(const wire::Sentences& sentences) {
  if (!batch_) batch_.emplace(engine_, sentences.with_forests(), wake_);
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
  require(owed_.size() < limits::tags + limits::waiting_work, "number of requests");
  if (session.driver == nullptr) session.driver = make_local_driver(engine_, {}, wake_);
  for (const wire::Revision::Edit& wanted : revision.edits()) {
    require(wanted.kind() <= static_cast<std::uint32_t>(Edit::Kind::remove), "edit");
    const Edit edit{static_cast<Edit::Kind>(wanted.kind()), wanted.at(),
                    read_token(wanted.token(), engine_.language().lexicon)};
    const std::size_t before = std::exchange(session.length, edit.length_after(session.length));
    require(edit.at < (edit.kind == Edit::Kind::insert ? session.length : before) &&
                session.length <= limits::words,
            "position");
    session.driver->post(edit);
  }
  owed_.push_back(
      {revision.session(), session.driver->ask({revision.with_forest(), revision.with_pieces(),
                                                revision.yields(), revision.incomplete()})});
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

  for (; !owed_.empty() &&
         owed_.front().answer.wait_for(std::chrono::seconds()) == std::future_status::ready;
       owed_.pop_front()) {
    envelope.Clear();
    wire::Answer& answer = *envelope.mutable_answer();
    answer.set_session(owed_.front().session);
    try {
      Snapshot found = owed_.front().answer.get();
      traffic += found.traffic;
      write({found.status, std::move(found.count), std::move(found.forest),
             std::move(found.prospect), found.traffic, std::move(found.steps)},
            *answer.mutable_verdict());
      write(found.pieces, answer);
      if (found.goals) write(*found.goals, *answer.mutable_goals());
      if (found.incomplete) {
        answer.mutable_incomplete()->mutable_brackets()->Assign(found.incomplete->begin(),
                                                                found.incomplete->end());
      }
    } catch (const std::future_error&) {
      answer.clear_verdict();
    } catch (...) {
      write(std::current_exception(), *answer.mutable_verdict()->mutable_failure());
    }
    send(envelope);
  }
  return traffic.messages + traffic.anti_messages;
}

}  // namespace troupe::detail::cluster
