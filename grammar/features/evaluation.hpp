// Evaluates base values: beta-reduction in normal order, the `+` of tuples and sets, and the
// merging of discourse representation structures. With de Bruijn indices no variable can be
// captured.

#pragma once

#include "grammar/features/heap.hpp"

namespace troupe::detail::features {

/// A copy in which bound variables are replaced by their values, and nothing is left to evaluate.
/// Throws `TermLimitError`.
Cell normal_form(Heap& heap, Cell value);

/// Orders two normal forms, as `strcmp` does strings. The sorts of bound variables do not count.
int compare(const Heap& heap, Cell a, Cell b);

}  // namespace troupe::detail::features
