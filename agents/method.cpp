#include "agents/method.hpp"

#include <algorithm>
#include <array>

#include "agents/glr/glr_method.hpp"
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
    Registered{Algorithm::glr, "glr", compile<glr::GlrMethod>},
    Registered{Algorithm::lstar, "lstar", compile<lstar::LstarMethod>},
};

}  // namespace

std::span<const Registered> registry() { return engines; }

const Registered& registered(Algorithm algorithm) {
  if (algorithm == Algorithm::automatic) return engines.front();
  const auto* const found = std::ranges::find(engines, algorithm, &Registered::algorithm);
  if (found == engines.end())
    throw Error("there is no engine number " + std::to_string(raw(algorithm)));
  return *found;
}

}  // namespace troupe::detail
