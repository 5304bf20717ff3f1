#include "tests/support/paper_machine.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace troupe::testing {
namespace {

struct Tree {
  std::size_t from;
  std::size_t to;
  std::uint32_t height;
  bool from_left;
};

struct Occurrence {
  Symbol symbol;
  std::size_t place;  // 0 on the left side
  std::size_t next;   // the agent to the right, or the rule's left side
  std::map<std::tuple<std::uint64_t, std::size_t, std::uint64_t>, Tree> mailbox;
  std::vector<Tree> stored;
};

class PaperMachine {
 public:
  PaperMachine(const Grammar& grammar, const Words& words) : grammar_(grammar), words_(words) {
    agents_.emplace_back();
    for (const RuleId rule : grammar.rules()) {
      const std::size_t left = agents_.size();
      agents_.push_back({grammar.rule(rule).left, 0, 0});
      for (const Symbol symbol : grammar.right(rule)) {
        agents_.push_back({symbol, agents_.size() - left, agents_.size() + 1});
      }
      agents_.back().next = left;
    }
    for (std::size_t at = 0; at < words.size(); ++at) {
      agents_[0].mailbox[{0, 0, sent_++}] = {at, at + 1, 0, false};
    }
  }

  std::optional<PaperRun> run() {
    for (; result_.events < sent_; ++now_) {
      if (sent_ > 5000) return std::nullopt;
      for (std::size_t id = 0; id < agents_.size(); ++id) {
        auto& mailbox = agents_[id].mailbox;
        if (mailbox.empty() || std::get<0>(mailbox.begin()->first) > now_) continue;
        ++result_.events;
        handle(id, mailbox.extract(mailbox.begin()).mapped());
      }
    }
    result_.finish = now_;
    return result_;
  }

 private:
  void handle(std::size_t id, Tree tree) {
    Occurrence& agent = agents_[id];
    if (id == 0) {
      if (const auto word = grammar_.find_word(words_[tree.from])) distribute(id, *word, tree);
    } else if (agent.place == 0) {
      ++tree.height;
      if (agent.symbol == grammar_.start() && tree.to - tree.from == words_.size()) complete(tree);
      distribute(id, agent.symbol, tree);
    } else if (agent.place == 1) {
      send(id, agent.next, {tree.from, tree.to, tree.height, true});
    } else {
      for (const Tree& partner : agent.stored) {
        const Tree& left = tree.from_left ? tree : partner;
        const Tree& right = tree.from_left ? partner : tree;
        if (partner.from_left == tree.from_left || left.to != right.from) continue;
        send(id, agent.next, {left.from, right.to, std::max(left.height, right.height), true});
      }
      agent.stored.push_back(tree);
    }
  }

  void complete(const Tree& tree) {
    if (result_.tree_times.empty()) result_.first_height = tree.height;
    result_.tree_times.push_back(now_ + 1);
    if (result_.tree_times.front() == now_ + 1) {
      result_.first_height = std::min(result_.first_height, tree.height);
    }
  }

  void distribute(std::size_t sender, Symbol symbol, Tree tree) {
    tree.from_left = false;
    for (std::size_t id = 1; id < agents_.size(); ++id) {
      if (agents_[id].place > 0 && agents_[id].symbol == symbol) send(sender, id, tree);
    }
  }

  void send(std::size_t sender, std::size_t target, const Tree& tree) {
    agents_[target].mailbox[{now_ + 2, sender, sent_++}] = tree;
  }

  const Grammar& grammar_;
  const Words& words_;
  std::vector<Occurrence> agents_;
  std::uint64_t now_ = 0;
  std::uint64_t sent_ = 0;
  PaperRun result_;
};

}  // namespace

std::optional<PaperRun> run_paper_machine(const Grammar& grammar, const Words& words) {
  return PaperMachine(grammar, words).run();
}

}  // namespace troupe::testing
