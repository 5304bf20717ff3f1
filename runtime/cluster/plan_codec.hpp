// Alignments and open goals on the wire. What is read is checked, as in codec.hpp.

#pragma once

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

void write_moves(const plans::Moves& moves, wire::ParseResult& out);
/// For a trace of `length` events.
plans::Moves read_moves(const wire::ParseResult& in, const Grammar& grammar, std::size_t length);

void write(const Goals& goals, wire::Answer::Goals& out);
Goals read(const wire::Answer::Goals& in, const Grammar& grammar);

}  // namespace troupe::detail::cluster
