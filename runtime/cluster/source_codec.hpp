// The two ends of `wire::GrammarSource`, in which a client sends its grammar and options to a node.

#pragma once

#include <string>

#include "cluster.pb.h"
#include "runtime/cluster/cluster.hpp"

namespace troupe::detail::cluster {

/// Serialised. Throws `LimitError` if it is too large to send.
std::string write_source(const ClusterPlan& plan);
/// The grammar's files in clean lines, and how to read them.
GrammarSource read_files(const wire::GrammarSource& source);
/// The options of the node's backend.
Options read_options(const wire::GrammarSource& source);

}  // namespace troupe::detail::cluster
