// Times recorded shards on a simulated machine, under any of the kernel's schedulers.
//
// A shard takes its steps in order, each when its messages have come and its processor is free. The
// shards of all sentences are dealt out to the processors in turn. Tested in
// tests/simulation/shards/shards_test.cpp.

#pragma once

#include <span>

#include "simulation/kernel/executor.hpp"
#include "simulation/machine/results.hpp"
#include "simulation/machine/setup.hpp"
#include "simulation/shards/recording.hpp"

namespace troupe::detail::simulation {

/// Of sentences that share the machine.
Round time_shards(std::span<const ShardRecording> sentences, const Setup& setup,
                  kernel::Executor& executor);

/// Records them first.
Round parse_in_shards(const network::Wiring& wiring, std::span<const std::vector<Token>> sentences,
                      const Setup& setup, kernel::Executor& executor);

}  // namespace troupe::detail::simulation
