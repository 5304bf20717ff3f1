#include "runtime/cluster/remote_finder.hpp"

#include <cmath>

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

namespace {

/// Rounding gives an item slightly different limits on different ways from the root. A query asks
/// for this much more, so that one answer serves them all.
double padding(double limit) { return limit == unlimited ? 0 : 0.01 + std::abs(limit) * 0x1p-14; }

}  // namespace

// Under a limit, all parts are needed. Without one, it guesses that the first tree is listed, for
// which cycles are sought among the parts that span the whole item.
wire::ShardPacket::Items DerivationServer::answer(Shard& shard,
                                                  const wire::ShardPacket::Item& query) {
  constexpr std::size_t most_links = 20'000;
  const Chart& chart = shard.chart();
  const Grammar& grammar = chart.wiring->language().grammar;
  std::vector<FoundDerivations> todo{read(query, *chart.wiring, chart.length())};
  require(shard.is_full() && chart.own.contains(query.start()), "query");
  wire::ShardPacket::Items items;
  for (std::size_t links = 0; !todo.empty() && links < most_links;) {
    FoundDerivations found{todo.back().item, todo.back().limit};
    todo.pop_back();
    const auto [sent, fresh] = sent_limits_.try_emplace(found.item, found.limit);
    if (links > 0 && !fresh && found.limit <= sent->second + padding(found.limit) / 2) continue;
    sent->second = found.limit;
    found.left_out = shard.reader().find(found.item, found.limit, found.links);
    write(found, *items.add_items());
    links += found.links.size() + 1;
    const auto first = std::ranges::min_element(found.links, {}, [](const ChartDerivation& link) {
      return std::pair(link.rule, link.parts[0].name.to);
    });
    for (const ChartDerivation& link : found.links) {
      for (const auto& [name, index, bound] : link.parts) {
        const Symbol symbol = symbol_of(name.owner);
        const bool needed = found.limit < unlimited || &link == &*first ||
                            (name.from == found.item.from && name.to == found.item.to);
        if (!needed || name.from == name.to || !chart.own.contains(raw(name.from)) ||
            (symbol != none<Symbol> && grammar.is_word(symbol)))
          continue;
        todo.push_back({name, found.limit - link.bound + bound});
      }
    }
  }
  return items;
}

double RemoteDerivationFinder::find(const ItemName& item, double limit,
                                    std::vector<ChartDerivation>& links) {
  const auto is_known = [&] {
    const auto found = known_.find(item);
    return found != known_.end() && found->second.limit >= limit;
  };
  if (!is_known()) fetch(item, limit);
  require(is_known(), "answer");
  const FoundDerivations& found = known_.at(item);
  double left_out = found.left_out;
  for (const ChartDerivation& link : found.links) {
    if (link.bound <= limit) {
      links.push_back(link);
    } else {
      left_out = std::min(left_out, link.bound);
    }
  }
  return left_out;
}

void RemoteDerivationFinder::fetch(const ItemName& item, double limit) {
  constexpr std::size_t most_known = 1 << 19;
  if (known_links_ > most_known) {
    known_.clear();
    known_links_ = 0;
  }
  wire::ShardPacket::Item query;
  write({item, limit + padding(limit), unlimited}, query);
  ask_(std::move(query));
  std::unique_lock guard(mutex_);
  answered_.wait(guard, [&] { return answer_ || failure_; });
  if (failure_) std::rethrow_exception(failure_);
  const wire::ShardPacket::Items answer = *std::exchange(answer_, std::nullopt);
  guard.unlock();
  for (const wire::ShardPacket::Item& each : answer.items()) {
    FoundDerivations found = read(each, trie_, length_);
    known_links_ += found.links.size() + 1;
    const auto [known, fresh] = known_.try_emplace(found.item);
    if (fresh || found.limit > known->second.limit) known->second = std::move(found);
  }
}

void RemoteDerivationFinder::receive(wire::ShardPacket::Items answer) {
  const std::lock_guard guard(mutex_);
  answer_ = std::move(answer);
  answered_.notify_one();
}

void RemoteDerivationFinder::fail(std::exception_ptr cause) {
  const std::lock_guard guard(mutex_);
  if (!failure_) failure_ = std::move(cause);
  answered_.notify_one();
}

}  // namespace troupe::detail::cluster
