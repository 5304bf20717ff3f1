#include "agents/method.hpp"

#include <fmt/format.h>
#include <algorithm>

#include <array>

#include "agents/glr/glr_method.hpp"
#include "agents/glrs/glrs_method.hpp"
#include "agents/intersect/intersect_method.hpp"
#include "agents/lcfrs/lcfrs_method.hpp"
#include "agents/lstar/lstar_method.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

template <class Compiled>
std::unique_ptr<Method> compile(const Language& language, const Oracle* oracle) {
  return std::make_unique<Compiled>(language, oracle);
}

constexpr std::array engines{
    Registered{Algorithm::network, "network", nullptr},
    Registered{Algorithm::glr, "glr", compile<glr::GlrMethod>, GrammarKind::cfg, true, true},
    Registered{Algorithm::lstar, "lstar", compile<lstar::LstarMethod>, GrammarKind::cfg, true,
               true},
    Registered{Algorithm::glrs, "glrs", compile<glrs::GlrsMethod>, GrammarKind::shuffle, true},
    Registered{Algorithm::lcfrs, "lcfrs", compile<lcfrs::LcfrsMethod>, GrammarKind::lcfrs, true,
               false, false},
    Registered{Algorithm::intersect, "intersect", compile<intersect::IntersectMethod>},
};

}  // namespace

std::span<const Registered> registry() { return engines; }

const Registered& registered(Algorithm algorithm, const Grammar& grammar, bool filtered) {
  const Registered& usual = *std::ranges::find(engines, grammar.kind(), &Registered::kind);
  const auto* const found = algorithm == Algorithm::automatic
                                ? &usual
                                : std::ranges::find(engines, algorithm, &Registered::algorithm);
  if (found == engines.end())
    throw Error("there is no engine number " + std::to_string(raw(algorithm)));
  const bool plain = grammar.kind() == GrammarKind::cfg;
  const char* const feature =
      grammar.kind() == GrammarKind::shuffle ? "shuffles (||)" : "arguments";
  if (!plain && found->kind != grammar.kind()) {
    throw Error(
        fmt::format("{}: the {} engine cannot take a grammar with {}; parse it with --engine {}",
                    grammar.source(), found->name, feature, usual.name));
  }
  if (filtered && !plain) {
    throw Error(fmt::format(
        "{}: a filter judges phrases of neighbouring words, so it cannot take a grammar with {}",
        grammar.source(), feature));
  }
  if (filtered && !found->takes_filters) {
    throw Error(fmt::format(
        "the {} engine takes no filter, since its phrases have no one span; use --engine glr",
        found->name));
  }
  return *found;
}

}  // namespace troupe::detail
