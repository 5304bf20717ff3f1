// The nodes behind `troupe serve`. A cluster runs one engine, so there is one for each engine that
// clients have asked for.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string_view>

#include "apps/cli/loading.hpp"
#include "apps/service/parsers.hpp"

namespace troupe::cli {

/// It must last as long as the process.
class Clusters final : public service::Remote {
 public:
  /// Connects for the plan's own engine. Throws `Exhausted` if no node can be used.
  explicit Clusters(ClusterFiles files);

  /// Whether that engine has no node left.
  bool exhausted() const { return first_->exhausted(); }

  std::unique_ptr<detail::Driver> make_driver(const detail::Registered& choice,
                                              detail::Waker answered) override;

 private:
  ClusterFiles files_;
  std::mutex mutex_;  // for `others_`
  std::map<std::string_view, std::unique_ptr<detail::cluster::Cluster>> others_;
  detail::cluster::Cluster* first_ = nullptr;
};

}  // namespace troupe::cli
