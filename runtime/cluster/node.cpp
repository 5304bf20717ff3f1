#include "runtime/cluster/node.hpp"

#include <list>

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "runtime/cluster/client_job.hpp"

namespace troupe::detail::cluster {

class NodeServer::Jobs {
 public:
  Jobs(std::size_t threads, std::size_t cached, const Credentials& credentials)
      : transport_(threads, credentials,
                   {[this](Peer peer, wire::Envelope& envelope) { receive(peer, envelope); },
                    [this](Peer peer, const std::string&) { lose(peer); }}),
        resources_{transport_, {cached, transport_.runtime()}, random_number()} {}

  PeerTransport& transport() { return transport_; }

  void drop_ended_jobs() {
    const std::lock_guard guard(mutex_);
    std::erase_if(jobs_, [](const auto& entry) { return entry.second.ended(); });
    replaced_.remove_if([](const auto& entry) { return entry.mapped().ended(); });
  }

  void stop() {
    std::unique_lock guard(mutex_);
    stopped_ = true;
    auto left = std::exchange(jobs_, {});
    const auto replaced = std::exchange(replaced_, {});
    guard.unlock();
    for (auto& entry : left) entry.second.stop();
  }

 private:
  void receive(Peer sender, wire::Envelope& envelope) {
    const std::lock_guard guard(mutex_);
    auto job = jobs_.find(envelope.job());
    try {
      // A client that dials again begins its job anew. If it is quicker than the news that its last
      // connection has ended, it has to try once more.
      if (job != jobs_.end() && envelope.has_open()) {
        if (job->second.retire()) {
          replaced_.push_back(jobs_.extract(std::exchange(job, jobs_.end())));
        } else if (sender != job->second.client()) {
          throw Error("it still has an earlier connection from this client");
        }
      }
      if (job == jobs_.end() && envelope.has_open() && !stopped_) {
        if (jobs_.size() + replaced_.size() >= limits::clients) {
          throw LimitError(fmt::format("it has {} clients, which is the limit", limits::clients));
        }
        job = jobs_.try_emplace(envelope.job(), resources_, sender, envelope.job()).first;
      }
      if (job != jobs_.end()) job->second.receive(sender, envelope);
    } catch (const std::exception& error) {
      envelope.set_refusal(error.what());
      transport_.send(sender, envelope);
    }
  }

  void lose(Peer peer) {
    const std::lock_guard guard(mutex_);
    for (auto& entry : jobs_) entry.second.lose(peer);
  }

  std::mutex mutex_;  // for the next three
  std::map<std::uint64_t, ClientJob> jobs_;
  std::list<decltype(jobs_)::node_type> replaced_;  // until they have ended
  bool stopped_ = false;
  PeerTransport transport_;
  ClientJob::NodeResources resources_;
};

NodeServer::NodeServer(std::size_t threads, std::size_t cached, const Credentials& credentials)
    : jobs_(std::make_unique<Jobs>(threads, cached, credentials)) {}

NodeServer::~NodeServer() {
  jobs_->stop();
  jobs_->transport().close();
}

std::uint16_t NodeServer::listen(const Address& address) {
  return jobs_->transport().listen(address);
}
std::vector<std::string> NodeServer::warnings() const { return jobs_->transport().warnings(); }
void NodeServer::drop_ended_jobs() { jobs_->drop_ended_jobs(); }

}  // namespace troupe::detail::cluster
