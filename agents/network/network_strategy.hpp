// The network of agents behind the strategy interface, on any carrier.

#pragma once

#include <memory>

#include "agents/network/carrier.hpp"
#include "agents/strategy.hpp"

namespace troupe::detail::network {

/// `context.wiring` must outlive the strategy.
std::unique_ptr<Strategy> make_strategy(
    const Context& context, CarrierFactory carriers, Waker wake = [] {});

}  // namespace troupe::detail::network
