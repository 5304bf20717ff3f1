#include "runtime/cluster/shard_codec.hpp"

#include <bit>
#include <cmath>

#include "agents/network/memory_reader.hpp"
#include "forest/queries/residues.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

static_assert(std::endian::native == std::endian::little, "rows cross as they lie in memory");

void write(const ShardPlan& plan, wire::ShardPacket::Plan& out) {
  for (const Token token : plan.tokens) out.add_tokens(raw(token));
  out.mutable_firsts()->Assign(plan.firsts.begin(), plan.firsts.end());
  out.set_pruned(plan.pruned);
  out.set_block(plan.block);
}

ShardPlan read(const wire::ShardPacket::Plan& in, const Lexicon& lexicon) {
  ShardPlan plan{{}, {in.firsts().begin(), in.firsts().end()}, in.pruned(), in.block()};
  require(std::cmp_less_equal(in.tokens_size(), limits::words), "length");
  for (const std::uint32_t token : in.tokens())
    require(is_word(plan.tokens.emplace_back(read_token(token, lexicon))), "word");
  require(plan.size() > 1 && plan.size() <= limits::shards && plan.firsts.front() == 0 &&
              plan.firsts.back() < plan.tokens.size() &&
              std::ranges::adjacent_find(plan.firsts, std::greater_equal()) == plan.firsts.end() &&
              std::has_single_bit(plan.block) && plan.block <= widest_block,
          "plan");
  return plan;
}

void write(const ShardMessage& message, wire::ShardPacket& out) {
  if (message.kind == ShardMessage::Kind::failure) {
    write(message.failure, *out.mutable_failure());
    return;
  }
  if (message.kind == ShardMessage::Kind::pass) {
    out.mutable_pass()->set_number(message.number);
    out.mutable_pass()->set_kind(static_cast<std::uint32_t>(message.pass.kind));
    out.mutable_pass()->set_parameter(message.pass.parameter);
    return;
  }
  wire::ShardPacket::Column& column = *out.mutable_column();
  column.set_sender(message.sender);
  column.set_end(message.column);
  column.set_pass(message.kind == ShardMessage::Kind::trees ? 0 : message.number + 1);
  for (const BlockItem& tree : message.trees) {
    column.add_hubs(raw(tree.agent));
    column.add_blocks(tree.block);
    column.add_starts(tree.starts);
  }
  column.set_rows(message.rows.data(), message.rows.size());
  column.set_messages(message.messages);
}

ShardMessage read_message(const wire::ShardPacket& in) {
  if (in.has_failure()) return {.kind = ShardMessage::Kind::failure, .failure = read(in.failure())};
  if (in.has_pass()) {
    const SemiringPass pass{static_cast<SemiringPass::Kind>(in.pass().kind()),
                            in.pass().parameter()};
    require(in.pass().kind() < static_cast<std::uint32_t>(SemiringPass::Kind::residues) ||
                (in.pass().kind() == static_cast<std::uint32_t>(SemiringPass::Kind::residues) &&
                 pass.parameter < most_counting_primes),
            "pass");
    return {.kind = ShardMessage::Kind::pass, .number = in.pass().number(), .pass = pass};
  }
  require(in.has_column(), "kind");
  const wire::ShardPacket::Column& column = in.column();
  require_columns(column.hubs(), column.blocks(), column.starts());
  ShardMessage message{column.pass() == 0 ? ShardMessage::Kind::trees : ShardMessage::Kind::values,
                       column.sender(), column.end(), column.pass() - 1};
  message.trees.reserve(static_cast<std::size_t>(column.hubs_size()));
  for (int i = 0; i < column.hubs_size(); ++i)
    message.trees.push_back({column.starts(i), id_at<AgentId>(column.hubs(i)), column.blocks(i)});
  const auto rows = std::as_bytes(std::span(column.rows()));
  message.rows.assign(rows.begin(), rows.end());
  message.messages = column.messages();
  return message;
}

void write(const FoundDerivations& found, wire::ShardPacket::Item& out) {
  out.set_owner(raw(found.item.owner));
  out.set_start(raw(found.item.from));
  out.set_end(raw(found.item.to));
  out.set_limit(found.limit);
  out.set_left_out(found.left_out);
  for (const auto& [rule, parts, bound] : found.links) {
    out.add_rules(plus_one(rule));
    out.add_splits(raw(parts[0].name.to));
    out.add_left_bounds(parts[0].bound);
    out.add_right_bounds(parts[1].bound);
    out.add_bounds(bound);
  }
}

// Only a rule and a split cross, so the parts are always those of the grammar.
FoundDerivations read(const wire::ShardPacket::Item& in, const Wiring& trie, std::size_t length) {
  const Grammar& grammar = trie.language().grammar;
  FoundDerivations found{
      {id_at<Owner>(in.owner()), id_at<Position>(in.start()), id_at<Position>(in.end())},
      in.limit(),
      in.left_out()};
  const auto [owner, from, to, value] = found.item;
  const Symbol symbol = symbol_of(owner);
  require(is_agent(owner)
              ? in.owner() < trie.size() && trie[id_at<AgentId>(in.owner())].role == Role::type3
              : raw(symbol) < grammar.nonterminal_count() && trie.hub(symbol) != none<AgentId>,
          "address");
  require(from < to && in.end() <= length && in.left_out() >= in.limit(), "span");
  require_columns(in.rules(), in.splits(), in.left_bounds(), in.right_bounds(), in.bounds());
  for (int i = 0; i < in.rules_size(); ++i) {
    const auto rule = minus_one<RuleId>(in.rules(i));
    require(is_agent(owner)
                ? rule == none<RuleId>
                : raw(rule) < grammar.rule_count() && grammar.rule(rule).left == symbol &&
                      trie.last(rule) != none<AgentId>,
            "rule");
    const Agent& last = trie[is_agent(owner) ? id_at<AgentId>(in.owner()) : trie.last(rule)];
    const auto split = id_at<Position>(in.splits(i));
    ChartDerivation link{rule, {{{{owner_of(last.symbol), from, to}}}}, in.bounds(i)};
    if (last.role == Role::type3) {
      link.parts[0].name = MemoryReader::passed_by(trie, last.previous, from, split, {});
      link.parts[1].name = {owner_of(last.symbol), split, to};
    }
    link.parts[0].bound = in.left_bounds(i);
    link.parts[1].bound = in.right_bounds(i);
    require(std::isfinite(link.bound + link.parts[0].bound + link.parts[1].bound), "cost");
    for (const DerivationPart& part : link.parts) {
      const Symbol own = symbol_of(part.name.owner);
      require(part.name.from <= part.name.to && (own == none<Symbol> || !grammar.is_word(own) ||
                                                 raw(part.name.to) == raw(part.name.from) + 1),
              "span");
    }
    found.links.push_back(link);
  }
  return found;
}

}  // namespace troupe::detail::cluster
