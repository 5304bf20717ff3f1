// All of Troupe's public interface. docs/library.md shows it in use.
//
// A `Grammar`, `Parser`, `Runtime`, `Result`, `Forest`, `Tree`, `Lattice` or `MemoryShare` is a
// cheap handle. It may be copied and shared between threads, and keeps alive
// whatever it needs. The other classes can only be moved, and are for one thread at a time.

#pragma once

#include "troupe/agent.hpp"
#include "troupe/calibration.hpp"
#include "troupe/cluster.hpp"
#include "troupe/error.hpp"
#include "troupe/grammar.hpp"
#include "troupe/grammar_rule.hpp"
#include "troupe/input.hpp"
#include "troupe/interrupt.hpp"
#include "troupe/language_model.hpp"
#include "troupe/limits.hpp"
#include "troupe/machine.hpp"
#include "troupe/memory_share.hpp"
#include "troupe/options.hpp"
#include "troupe/parser.hpp"
#include "troupe/plans.hpp"
#include "troupe/render.hpp"
#include "troupe/result.hpp"
#include "troupe/runtime.hpp"
#include "troupe/semantics.hpp"
#include "troupe/session.hpp"
#include "troupe/simulator.hpp"
#include "troupe/status.hpp"
#include "troupe/sweep.hpp"
#include "troupe/task.hpp"
#include "troupe/time_format.hpp"
