#include "agents/network/chart_query.hpp"

#include <cmath>

#include "forest/queries/counter.hpp"
#include "forest/queries/relaxation.hpp"
#include "forest/queries/residues.hpp"

namespace troupe::detail::network {
namespace {

ScaledFloat scaled(const Planes& planes) { return {planes[0], planes[1]}; }

}  // namespace

std::size_t ChartQuery::request(SemiringPass pass) {
  const auto [known, fresh] = passes_.try_emplace({pass.kind, pass.parameter});
  if (fresh) known->second = chart_.first().request(pass);
  return known->second;
}

/// Null until the pass is made.
const Planes* ChartQuery::result(SemiringPass pass) {
  const std::size_t number = request(pass);
  return number < chart_.first().finished_passes() ? &chart_.first().result(number) : nullptr;
}

void ChartQuery::prepare(const Demand& demand) {
  if (demand.trees == Demand::Trees::forest || demand.trees == Demand::Trees::later) return;
  const SpanOrder& order = wiring().span_order();
  if (demand.total_weight && order.sums_weights()) request({SemiringPass::Kind::weights});
  if (demand.count && !order.has_cycles()) request({SemiringPass::Kind::counts});
  if (demand.trees == Demand::Trees::best) request({SemiringPass::Kind::costs});
}

void ChartQuery::begin(const Demand& demand, bool on_lanes) {
  demand_ = demand;
  on_lanes_ = on_lanes;
  answers_ = {};
  stage_ = on_lanes ? Stage::weighing : Stage::reading;
  if (on_lanes) prepare(demand);
}

void ChartQuery::open_forest() {
  const ChartReader& reader = chart_.first().reader();
  builder_.begin({&wiring(), &chart_, {}, chart_.is_sharded() ? 0 : reader.indices()});
  const DerivationPart root = reader.root();
  builder_.set_roots({&root, 1});
}

// No shard is read while it has a pass to make.
Progress ChartQuery::advance() {
  while (stage_ != Stage::done) {
    chart_.receive();
    if (const Progress progress = chart_.first().advance(); progress != Progress::done)
      return progress;
    if (const Progress progress = work(); progress != Progress::done) return progress;
    stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1);
  }
  return Progress::done;
}

Progress ChartQuery::work() {
  switch (stage_) {
    case Stage::weighing:
      return demand_.total_weight && weighs_on_lanes() ? weigh() : Progress::done;
    case Stage::seeking_cycle:
      if (!demand_.count || !wiring().span_order().has_cycles()) return Progress::done;
      return chart_.read([this] {
        if (meets_cycle()) answers_.count = infinite_count;
      });
    case Stage::counting: return demand_.count && answers_.count.empty() ? count() : Progress::done;
    default: return chart_.read([this] { read_forest(); });
  }
}

/// If the sum is infinite, each cycle that may be to blame gets a pass in which it alone diverges.
Progress ChartQuery::weigh() {
  const ScaledFloat total = scaled(*result({SemiringPass::Kind::weights}));
  answers_.total_weight = {total.log(), std::nullopt};
  if (!total.is_infinite()) return Progress::done;
  const SpanOrder& order = wiring().span_order();
  std::uint32_t suspect = 0;
  for (; suspect + 1 < order.diverging().size(); ++suspect) {
    const Planes* const alone = result({SemiringPass::Kind::weights, suspect});
    if (alone == nullptr) return Progress::busy;
    if (scaled(*alone).is_infinite()) break;
  }
  answers_.total_weight->diverges =
      name_of_cycle(grammar(), order.cycle(order.diverging().at(suspect))->first_symbol, false);
  return Progress::done;
}

/// Looks at a few derivations near the root. One cyclic symbol among them makes the count infinite.
bool ChartQuery::meets_cycle() {
  constexpr int most_items = 32;
  const Language& language = wiring().language();
  const auto cyclic = [&](const DerivationPart& part) {
    const Symbol symbol = symbol_of(part.name.owner);
    return symbol != none<Symbol> && language.analysis.cyclic(symbol);
  };
  std::vector<DerivationPart> todo{chart_.first().reader().root()};
  std::vector<ChartDerivation> derivations;
  for (int items = 0; items < most_items && !todo.empty(); ++items) {
    const DerivationPart item = todo.back();
    todo.pop_back();
    const Symbol symbol = symbol_of(item.name.owner);
    if (!item.exists() || (symbol != none<Symbol> && grammar().is_word(symbol))) continue;
    derivations.clear();
    chart_.find(item.name, unlimited, derivations);
    for (const ChartDerivation& derivation : derivations) {
      if (std::ranges::any_of(derivation.parts, cyclic)) return true;
    }
    if (!derivations.empty())
      todo.insert(todo.end(), derivations.front().parts.rbegin(), derivations.front().parts.rend());
  }
  return false;
}

/// The count's size tells how many residues determine it.
Progress ChartQuery::count() {
  const Planes* const planes = result({SemiringPass::Kind::counts});
  if (planes == nullptr) return Progress::busy;
  const ScaledFloat size = scaled(*planes);
  if (size.is_infinite() || size.exponent < 53) {
    answers_.count = size.is_infinite() ? std::string(infinite_count)
                                        : std::to_string(static_cast<std::uint64_t>(size.number()));
    return Progress::done;
  }
  const double primes = (size.exponent + 2) / counting_prime_bits;
  // A long text may have a count of many digits, and few derivations for each join. Counting those
  // one by one then takes less time than a pass for each few digits.
  const Recognizer::Work& work = chart_.first().recognizer().work();
  const double passes = primes / lanes::moduli;
  if (!(primes < most_counting_primes) ||
      (passes > 8 &&
       passes * static_cast<double>(work.messages) > 4 * static_cast<double>(work.derivations)))
    return Progress::done;
  constexpr auto step = static_cast<std::uint32_t>(lanes::moduli);
  std::vector<std::int64_t> residues;
  for (std::uint32_t first = 0; first < primes; first += step) {
    const Planes* const found = result({SemiringPass::Kind::residues, first});
    if (found == nullptr) {
      // Later shards may work ahead, but their trees wait here in memory.
      for (std::uint32_t ahead = 1; ahead < 8 && first + ahead * step < primes; ++ahead)
        request({SemiringPass::Kind::residues, first + ahead * step});
      return Progress::busy;
    }
    for (const double residue : *found) residues.push_back(std::llround(residue));
  }
  answers_.count = count_with_residues(residues);
  return Progress::done;
}

void ChartQuery::read_forest() {
  Demand rest = demand_;
  rest.count = rest.count && answers_.count.empty();
  rest.total_weight = rest.total_weight && !answers_.total_weight;
  if (on_lanes_ && rest.trees == Demand::Trees::best && rest.most > 0) {
    if (const double bound = result({SemiringPass::Kind::costs})->front();
        bound > lanes::runaway_cost * 1e-10) {
      select_best(bound);
      rest.trees = Demand::Trees::none;
    }
  }
  if (rest.trees == Demand::Trees::none && !rest.count && !rest.total_weight) return;
  open_forest();
  builder_.expand(0);
  if (rest.count) answers_.count = TreeCounter().count(builder_.forest());
  if (rest.total_weight) answers_.total_weight = total_weight(grammar(), builder_.forest());
  if (rest.trees != Demand::Trees::none) select_trees(grammar(), builder_.forest(), rest, answers_);
}

void ChartQuery::select_best(double bound) {
  // Bounds fall short by a little for each level of a tree.
  double most = bound + std::abs(bound) * 0x1p-13 + (demand_.most > 1 ? 0.5 : 1e-4);
  for (;;) {
    open_forest();
    const double lost = most < unlimited ? builder_.keep_cheapest(most) : unlimited;
    if (most == unlimited) builder_.expand(0);
    select_trees(grammar(), builder_.forest(), demand_, answers_);
    if (lost == unlimited || answers_.overflows) return;
    const double margin = 1e-8 * (1 + std::abs(most)) * (chart_.first().chart().length() + 1);
    if (answers_.trees.size() < demand_.most) {
      most = std::max(bound + 2 * (most - bound), lost + margin);
    } else if (const double worst = -answers_.log_weights.back(); worst + margin >= lost) {
      most = std::max(worst, most) + 4 * margin;
    } else {
      return;
    }
  }
}

}  // namespace troupe::detail::network
