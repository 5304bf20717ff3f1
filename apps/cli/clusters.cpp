#include "apps/cli/clusters.hpp"

#include <thread>
#include <utility>

#include "apps/cli/never_destroyed.hpp"

namespace troupe::cli {

using detail::cluster::Cluster;

Clusters::Clusters(ClusterFiles files)
    : files_(std::move(files)),
      first_(everlasting<Cluster>(files_.plan, files_.language, files_.semantics)) {
  first_->start();
}

std::unique_ptr<detail::Driver> Clusters::make_driver(const detail::Registered& choice,
                                                      detail::Waker answered) {
  if (&choice == &registered(files_.plan.options.engine, files_.language->grammar))
    return first_->make_driver(std::move(answered));
  const std::lock_guard guard(mutex_);
  std::unique_ptr<Cluster>& cluster = others_[choice.name];
  if (cluster == nullptr) {
    Cluster::Plan plan = files_.plan;
    plan.options.engine = choice.name;
    if (!choice.is_network()) plan.split = detail::cluster::Split::sentences;
    cluster = std::make_unique<Cluster>(std::move(plan), files_.language, files_.semantics);
    // Connecting may take long. Meanwhile the questions wait, and no worker does.
    std::thread(&Cluster::connect, cluster.get()).detach();
  }
  return cluster->make_driver(std::move(answered));
}

}  // namespace troupe::cli
