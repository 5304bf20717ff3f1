// The agents of the parsing network (Yonezawa and Ohsawa, "Object-Oriented Parallel Parsing for
// Context-Free Grammars", COLING 1988).
//
// Each symbol occurrence in the grammar is an agent, and agents pass each other partial trees with
// their positions. A rule's first right symbol (Type-2) hands its trees to the right. Each later
// one (Type-3) joins what comes from the left with its own trees. The left symbol (Type-1) makes a
// tree of the whole right side, and distributes it to the occurrences of its symbol.
//
// Here a message only names partial trees, for a block of starts at once, and agents keep items but
// no derivations. Only new starts are passed on, so the order of delivery decides nothing.
//
// Whatever delivers the messages runs these same agents. It gives them a context that
// holds their records and carries their messages: `AgentContext` for messages and anti-messages in
// any order, and `Recognizer` for delivery from left to right. Tested in
// tests/agents/network/network_test.cpp.

#pragma once

#include <algorithm>
#include <vector>

#include "agents/network/wiring.hpp"

// Inlines all that a hot function calls. With the sanitizers' checks that would compile for
// minutes.
#ifdef TROUPE_SANITIZED
#define TROUPE_FLATTEN
#else
#define TROUPE_FLATTEN [[gnu::flatten]]
#endif

namespace troupe::detail::network {

/// What a hub's records say of a derivation.
enum class DerivationEffect {
  absorbed,  ///< it has met its opposite, or waits for it
  known,     ///< it changes no tree
  fresh,
};

/// A Type-2 or Type-3 agent.
template <class Context>
class RightSymbol {
 public:
  RightSymbol(Context& context, AgentId id) : context_(context), id_(id) {}

  /// Type-2: a tree of its symbol is the rule's first part.
  void receive_first(Message tree) {
    if (context_.record_first(id_, tree)) pass_on(tree);
  }

  /// Type-3: the parts to its left wait for the trees that start where they end.
  void receive_left(const Message& left) {
    const auto place = context_.keep_left(left);
    context_.for_each_tree(place, left, [&](const Message& tree) { join(left, tree); });
  }

  void receive_tree(const Message& tree) {
    const auto place = context_.keep_tree(tree);
    context_.for_each_left(place, tree, [&](const Message& left) { join(left, tree); });
  }

  /// One tree joins all starts of `left`. A joined part is passed on with its first derivation, and
  /// taken back with its last.
  void join(const Message& left, const Message& tree) {
    Message part = left;
    part.to = tree.to;
    part.ahead = tree.ahead;
    part.note = std::max(left.note, tree.note);
    if (context_.record_join(id_, part, left, tree)) pass_on(part);
  }

  /// Hands a part of the rule to the Type-1 agent if it is a whole right side, and to the right.
  /// The context may hold the latter back, to gather more starts in one message.
  void pass_on(const Message& part) {
    if (const Agent& agent = context_.wiring[id_]; may_end(agent, part.ahead)) {
      Message whole = part;
      whole.target = agent.builder;
      whole.kind = Kind::built;
      whole.subject = raw(agent.ends);
      context_.send_built(whole);
    }
    [[maybe_unused]] const bool postponed = context_.postpone_left(id_, part);
    if constexpr (!Context::always_postpones) {
      if (!postponed) pass_right(part);
    }
  }

  /// To the neighbours whose symbol can begin with the word ahead.
  void pass_right(Message part) {
    part.kind = Kind::left;
    context_.wiring.steps().for_each_admitted(id_, context_.lookahead_set(part.ahead),
                                              [&](const Step& step) {
                                                part.target = step.agent;
                                                context_.send_left(step.symbol, part);
                                              });
  }

  /// Whether `pass_on` would send anything, so that a sender can save its message.
  bool has_use(Token ahead) const {
    return may_end(context_.wiring[id_], ahead) ||
           context_.wiring.steps().any_admitted(id_, context_.lookahead_set(ahead));
  }

 private:
  bool may_end(const Agent& agent, Token ahead) const {
    return agent.ends != none<RuleId> && context_.lookahead.may_precede(agent.parent, ahead);
  }

  Context& context_;
  AgentId id_;
};

/// The Type-1 agent that packs all derivations of one symbol and span into one tree, and
/// distributes it once. The manager does the same for the words.
template <class Context>
class Hub {
 public:
  Hub(Context& context, AgentId id, Symbol symbol) : context_(context), id_(id), symbol_(symbol) {}

  /// Takes a derivation by the rule `derivation.subject`, or cancels it.
  DerivationEffect derive(const Message& derivation) {
    Message tree = derivation;
    tree.kind = Kind::tree;
    const DerivationEffect effect = context_.record_tree(id_, symbol_, tree, derivation);
    if (effect != DerivationEffect::fresh) return effect;
    [[maybe_unused]] const bool postponed = context_.postpone_tree(id_, symbol_, tree);
    if constexpr (!Context::always_postpones) {
      if (!postponed) distribute(tree);
    }
    return effect;
  }

  /// To the occurrences of the symbol that have use for the tree where it starts.
  void distribute(const Message& tree) { context_.publish(id_, symbol_, tree); }

 private:
  Context& context_;
  AgentId id_;
  Symbol symbol_;
};

/// The manager's answer to a want: `goal` predicts itself and its left corners, as far as
/// `lookahead_set` admits them. `predicted` has a bit for each nonterminal, and `open` gets those
/// that are new.
template <class Open>
void predict(const Wiring& wiring, Symbol goal, const LookaheadSet& lookahead_set,
             std::uint64_t* predicted, std::vector<Symbol>& todo, Open open) {
  if (!lookahead_set.admits(goal) || !set_bit(predicted, raw(goal))) return;
  for (todo.push_back(goal); !todo.empty();) {
    const Symbol symbol = todo.back();
    todo.pop_back();
    wiring.corners().for_each_unseen(symbol, lookahead_set, predicted,
                                     [&](Symbol corner) { todo.push_back(corner); });
    open(symbol);
  }
}

}  // namespace troupe::detail::network
