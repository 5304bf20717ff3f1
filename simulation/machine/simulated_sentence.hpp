// One sentence on the simulated machine: what it feeds the manager, and what comes of it.

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <utility>

#include "agents/network/network_sentence.hpp"
#include "forest/queries/counter.hpp"
#include "simulation/machine/processors.hpp"

namespace troupe::detail::simulation {

class Track {
 public:
  /// A message from outside, and the number of the word that it comes with.
  struct Input {
    std::size_t word;
    network::Message message;
  };

  /// The references must outlive the track.
  Track(std::uint32_t tag, const Layout& layout, std::deque<Processors>& partitions);
  Track(const Track&) = delete;
  Track& operator=(const Track&) = delete;
  ~Track() = default;

  std::uint32_t tag() const { return tag_; }
  bool is_open() const { return sentence_.context().wiring != nullptr; }
  network::Sentence& sentence() { return sentence_; }

  /// Starts a sentence that is known to its end, or one that will be edited.
  void begin(const network::Context& context, std::span<const Token> tokens);
  void open(const network::Context& context);
  void end();

  std::vector<Input> take_inputs() { return std::exchange(inputs_, {}); }
  /// The round's handlings so far.
  Tally tally();
  /// The results of a round that has ended, for a sentence from `begin` and from `open`.
  Timing time_sentence();
  Timing time_request();

 private:
  class Feed;

  Symbol start() const { return sentence_.context().wiring->language().grammar.start(); }
  Timing take(std::vector<Root>& roots);
  Processors::Share& share_of(network::Owner owner);
  std::array<network::ItemName, 2> first_parts(const network::ItemName& item);
  std::uint32_t first_height(const network::ItemName& root);
  std::string count(std::span<const network::ItemName> roots);

  std::uint32_t tag_;
  const Layout& layout_;
  std::deque<Processors>& partitions_;
  std::vector<Input> inputs_;
  network::Sentence sentence_;
  Counter counter_{Counter::Use::again};
  /// How often each root of an edited sentence stands.
  std::map<std::pair<network::Position, ValueId>, std::int64_t> standing_;
};

}  // namespace troupe::detail::simulation
