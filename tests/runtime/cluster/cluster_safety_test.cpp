// What a node does with strangers, and with bytes that are wrong.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <condition_variable>

#include "agents/engine/engine.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/credentials.hpp"
#include "runtime/cluster/forest_validator.hpp"
#include "runtime/cluster/peer_transport.hpp"
#include "runtime/cluster/remote_finder.hpp"
#include "tests/support/answers.hpp"
#include "tests/support/nodes.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;
using cluster::Peer;

namespace {

constexpr const char* client = "troupe parse english.cfg --text 'I ran' --format count --nodes ";
constexpr const char* tangle = "S -> S S | 'a' | A 'b' A | U 'a' U\nA -> S | 'b' |\n";

/// Plays a client and a second node at once.
class Impostor {
 public:
  void connect(const std::string& address) { peer_ = transport_.connect(Address::parse(address)); }

  void send(wire::Envelope envelope, std::uint64_t job) {
    envelope.set_job(job);
    envelope.set_epoch(1);
    transport_.send(peer_, envelope);
  }

  /// Waits for the next reply to a client; an empty one if the node is gone.
  wire::Envelope ask(const wire::Envelope& envelope, std::uint64_t job) {
    std::unique_lock guard(mutex_);
    reply_.reset();
    send(envelope, job);
    news_.wait(guard, [&] { return reply_.has_value(); });
    return reply_.value_or(wire::Envelope());
  }

 private:
  void note(const wire::Envelope& envelope) {
    const std::lock_guard guard(mutex_);
    if (envelope.has_delivery() || envelope.has_results()) return;
    reply_ = envelope;
    news_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable news_;
  std::optional<wire::Envelope> reply_;
  Peer peer_{};
  cluster::PeerTransport transport_{1,
                                    {},
                                    {[this](Peer, wire::Envelope& envelope) { note(envelope); },
                                     [this](Peer, const std::string&) { note({}); }}};
};

wire::Envelope random_post(Random& random, std::size_t agents) {
  const auto near = [&](std::size_t bound) {
    return static_cast<std::uint32_t>(random.chance(1) ? 0xFFFFFFFF - random.below(2)
                                                       : random.below(bound));
  };
  wire::Envelope envelope;
  envelope.mutable_delivery()->set_sender(1);
  for (int i = 0; i < 400; ++i) {
    wire::MessageBatch& batch = *envelope.mutable_delivery()->add_batches();
    batch.set_leader(near(2));
    batch.set_tag(near(30));
    batch.set_pruned(random.chance(50));
    batch.set_editable(random.chance(50));
    batch.set_filtered(random.chance(50));
    if (random.chance(10)) {
      batch.set_items_wanted(true);
      continue;
    }
    batch.add_targets(near(agents));
    batch.add_kinds(near(random.chance(70) ? 6 : 26));
    batch.add_starts(near(3));
    batch.add_ends(near(3));
    batch.add_lookaheads(near(4));
    batch.add_value_names(near(1));
    batch.add_notes(near(3));
    if (!random.chance(1)) batch.add_subjects(near(agents));
  }
  return envelope;
}

}  // namespace

TEST_CASE_FIXTURE(Workspace, "beyond loopback a node needs TLS or --insecure") {
  // It is refused before anything listens.
  const Run open = run("troupe node --listen 0.0.0.0:0");
  CHECK(open.status == 2);
  CHECK(contains(open.error, "--insecure"));
  CHECK(
      contains(run("troupe node --listen :0 --cert english.cfg").error, "--cert, --key and --ca"));
  CHECK(contains(run("troupe node --listen :0 --{cert,key,ca}=english.cfg").error,
                 "english.cfg: this is no certificate"));
  const Nodes nodes(1);
  CHECK(contains(run("troupe node --listen " + nodes.list()).error,
                 "cannot listen on " + nodes.list()));
}

TEST_CASE_FIXTURE(Workspace, "credentials that are used again open no more descriptors") {
  REQUIRE(run(R"("$SOURCE"/scripts/certificates ours one two)").status == 0);
  const auto copies_for = [&](const std::string& name) {
    const auto path = [&](const std::string& own, const std::string& file) {
      return write(own, read("ours/" + file));
    };
    const troupe::Credentials copies = cluster::copies_in_memory(
        {path("c", name + ".pem"), path("k", name + ".key"), path("a", "ca.pem")});
    return Words{copies.certificate, copies.key, copies.authority};
  };
  const Words first = copies_for("one");
  CHECK(copies_for("one") == first);
  // Other content at the same paths, as after a renewal, gets its own copies.
  const Words renewed = copies_for("two");
  CHECK((renewed[0] != first[0] && renewed[1] != first[1] && renewed[2] == first[2]));
}

TEST_CASE_FIXTURE(Workspace, "under TLS only a client with a valid certificate gets anything") {
  REQUIRE(
      run(R"("$SOURCE"/scripts/certificates ours node client && "$SOURCE"/scripts/certificates theirs client)")
          .status == 0);
  const auto path = [&](const std::string& name) {
    return write("copy-" + name, read("ours/" + name));
  };
  Nodes nodes(2, fmt::format("--cert {} --key {} --ca {}", path("node.pem"), path("node.key"),
                             path("ca.pem")));
  const std::string ours = " --cert ours/client.pem --key ours/client.key --ca ours/ca.pem";
  for (const std::string options :
       {"", " --cert theirs/client.pem --key theirs/client.key --ca ours/ca.pem",
        " --cert ours/client.pem --key ours/client.key --ca theirs/ca.pem"}) {
    const Run refused = run(client + nodes.list(1) + options);
    CHECK(refused.status == 3);
    CHECK(refused.out.empty());
    CHECK(contains(refused.error, "TLS"));
  }
  // Strangers and a missing file do not disturb a client that is being served.
  const Run served = run(fmt::format(R"(
      rm copy-*
      for i in 1 2 3 4 5; do
        echo 'I saw a girl with a telescope'
        {}{} --cert theirs/client.pem --key theirs/client.key --ca ours/ca.pem > /dev/null 2>&1
      done | troupe parse english.cfg --format count --split agents --nodes {}{})",
                                     client, nodes.list(), nodes.list(), ours));
  CHECK(served.out == "2\n2\n2\n2\n2\n");
  CHECK(served.error.empty());
  // Nor do more strangers than the node has descriptors. Each takes it some milliseconds, so the
  // client comes when one of the last has had to make room, and does not time out in their queue.
  const Run crowded =
      run(fmt::format(R"(
      prlimit --pid {} --nofile=100
      for i in $(seq 300); do exec {{idle}}<> /dev/tcp/$(tr : / <<< {}); idles[i]=$idle; done
      cat <&${{idles[240]}} > /dev/null 2>&1
      {}{}{})",
                      nodes.process(0), nodes.address(0), client, nodes.address(0), ours));
  CHECK_MESSAGE(crowded.out == "1\n", crowded.error);
  CHECK(nodes.stops_cleanly(0));
}

TEST_CASE_FIXTURE(Workspace, "another version is told this one, and noise does no harm") {
  Nodes nodes(1);
  const std::string peer = R"(/usr/bin/python3 "$SOURCE"/tests/runtime/cluster/raw_peer.py )";
  CHECK(run(peer + "version " + nodes.list()).out == "0807\n");
  const Run noise = run(peer + "noise " + nodes.list());
  CHECK_MESSAGE(noise.status == 0, noise.error);
  CHECK(run(client + nodes.list()).out == "1\n");
  CHECK(nodes.stops_cleanly(0));
}

TEST_CASE_FIXTURE(Workspace, "messages with wrong fields are refused, and do no harm") {
  Nodes nodes(1);
  Impostor impostor;
  impostor.connect(nodes.address(0));
  const auto language = language_of(tangle);
  for (unsigned job = 0; job < 20; ++job) {
    Random random(job);
    wire::GrammarSource source;
    source.set_grammar(tangle);
    source.set_packed(job % 2 == 0);
    source.set_pruned(job % 4 < 2);
    wire::Envelope request;
    request.mutable_open()->set_source(source.SerializeAsString());
    REQUIRE(impostor.ask(request, job).has_opened());

    request.set_greeting(1);
    impostor.send(request, job);
    const network::Wiring wiring(*language, source.packed() ? network::Wiring::Shape::fused
                                                            : network::Wiring::Shape::occurrences);
    request.mutable_join()->add_members()->set_number(1);
    for (std::size_t i = 0; i < wiring.size(); ++i)
      request.mutable_join()->add_homes(random.chance(90) ? 0 : 1);
    REQUIRE(impostor.ask(request, job).has_joined());

    for (int i = 0; i < 20; ++i) request.mutable_sentences()->add_sentences()->add_tokens(2);
    impostor.send(request, job);
    request.mutable_usage_wanted();
    for (int i = 0; i < 10; ++i) {
      impostor.send(random_post(random, wiring.size()), job);
      REQUIRE(impostor.ask(request, job).has_usage());
    }
    if (job % 2 == 0) {
      request.mutable_sentences()->add_sentences()->add_tokens(4);
    } else {
      request.mutable_session_request()->add_edits()->set_at(1);
    }
    CHECK(
        contains(impostor.ask(request, job).refusal(), job % 2 == 0 ? "bad word" : "bad position"));
  }
  CHECK(run(client + nodes.list()).out == "1\n");
  CHECK(nodes.stops_cleanly(0));
}

TEST_CASE("a forest from the wire is either refused or fit to be read") {
  const Parsed parsed(tangle, "a b a");
  wire::ParseResult sound;
  cluster::write(
      ParseResult{.status = troupe::Status::complete, .count = "inf", .forest = parsed.forest},
      sound);
  const auto trees = [&](const Forest& forest) {
    return listed(parsed.grammar, forest, Cycles::skip, 20);
  };
  CHECK(trees(cluster::read(sound, parsed.grammar, 3, Demand()).forest) == trees(parsed.forest));

  int refused = 0;
  Random random(1);
  for (int i = 0; i < 3000; ++i) {
    std::string bytes = sound.SerializeAsString();
    bytes[random.below(bytes.size())] = static_cast<char>(random.below(12));
    wire::ParseResult changed;
    if (!changed.ParseFromString(bytes)) continue;
    try {
      const ParseResult result = cluster::read(changed, parsed.grammar, 3, Demand());
      REQUIRE((result.failure || !trees(result.forest).empty()));
    } catch (const troupe::Error&) {
      ++refused;
    }
  }
  CHECK(refused > 1000);
}

TEST_CASE("what a shard sends is either refused or fit to be read") {
  struct Recorder final : network::ShardTransport {
    void send(std::size_t /*shard*/, network::SharedMessage message) override {
      cluster::write(*message, parts.emplace_back());
    }
    std::vector<wire::ShardPacket> parts;
  };
  const auto language = language_of(tangle);
  const network::Wiring wiring(*language, network::Wiring::Shape::fused);
  const auto plan = std::make_shared<const network::ShardPlan>(
      network::ShardPlan{tokens_of(*language, words_of("a b a a b a a")), {0, 3}, true, 2});
  const auto run_shard = [&](network::Shard& shard, std::size_t index, Recorder& recorder) {
    shard.begin(plan, index, &recorder);
    shard.receive(std::make_shared<network::ShardMessage>(
        network::ShardMessage{.kind = network::ShardMessage::Kind::pass}));
  };
  Recorder sound;
  network::Shard later(wiring, network::lanes::widths().front());
  run_shard(later, 1, sound);
  while (later.step() == Progress::busy) {
  }
  wire::ShardPacket::Item query;
  cluster::write(
      {{network::owner_of(language->grammar.start()), network::Position{3}, network::Position{7}},
       network::unlimited,
       network::unlimited},
      query);
  *sound.parts.emplace_back().mutable_answer() = cluster::DerivationServer().answer(later, query);

  int refused = 0;
  int finished = 0;
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    std::vector<wire::ShardPacket> parts = sound.parts;
    wire::ShardPacket& changed = parts[random.below(parts.size())];
    std::string bytes = changed.SerializeAsString();
    bytes[random.below(bytes.size())] = static_cast<char>(random.below(12));
    if (!changed.ParseFromString(bytes)) continue;
    try {
      Recorder ignored;
      network::Shard first(wiring, network::lanes::widths().front());
      run_shard(first, 0, ignored);
      for (const wire::ShardPacket& part : parts) {
        for (const auto& item : part.answer().items()) cluster::read(item, wiring, 7);
        if (!part.has_answer())
          first.receive(std::make_shared<network::ShardMessage>(cluster::read_message(part)));
      }
      while (first.step() == Progress::busy) {
      }
      std::vector<network::ChartDerivation> links;
      if (first.finished_passes() == 0 || !first.reader().root().exists()) continue;
      first.reader().find(first.reader().root().name, network::unlimited, links);
      finished += links.empty() ? 0 : 1;
    } catch (const troupe::Error&) {
      ++refused;
    }
  }
  CHECK(refused > 100);
  CHECK(finished > 100);
}

TEST_CASE("a forest whose trees could never be listed is refused") {
  const auto language = language_of("S -> S || S |\n");
  const Grammar& grammar = language->grammar;
  const auto check = [&](Symbol inner, bool loops) {
    Forest forest;
    const NodeId top = forest.add_node(grammar.start(), 0, 0);
    const NodeId run = forest.add_node(inner, 0, 0);
    const Forest::PackedNode by_run{RuleId{}, {run, none<NodeId>}};
    const Forest::PackedNode again{none<RuleId>, {loops ? run : top, none<NodeId>}};
    const Forest::PackedNode empty{none<RuleId>, {none<NodeId>, none<NodeId>}};
    forest.set_ordered_packed_nodes(top, std::array{by_run});
    forest.set_ordered_packed_nodes(run, std::array{again, empty});
    forest.roots = {top};
    cluster::require_sound(forest, grammar, 0);
  };
  for (const Symbol auxiliary : {none<Symbol>, marks::operand}) {
    CHECK_NOTHROW(check(auxiliary, false));
    CHECK_THROWS_WITH(check(auxiliary, true), "a message from the network has a bad cycle");
  }
  for (const Symbol leaf : {marks::opening, marks::empty_arc})
    CHECK_THROWS_WITH(check(leaf, true), "a message from the network has a bad derivation");
}

TEST_CASE("no forest that a hosted engine makes is refused") {
  unsigned parsed = 0;
  for (unsigned seed = 0; seed < scaled(1200); ++seed) {
    Random random(seed);
    const std::string text =
        std::array{random.grammar(), random.shuffle_grammar(), random.lcfrs_grammar()}[seed % 3];
    const auto language = language_of(text);
    const Words words(random.below(4), "a");
    for (const EngineEntry& engine : registry()) {
      if (engine.has_agents || !engine.objection(language->grammar, false).empty()) continue;
      const auto compiled = engine.compile({*language});
      const auto parser = compiled->make_parser({});
      const std::vector<Token> tokens = tokens_of(*language, words);
      parser->parse(tokens);
      run_to_end(*parser);
      const Forest forest = parser->take_forest();
      if (forest.roots.empty()) continue;
      CAPTURE(text);
      CHECK_NOTHROW(cluster::require_sound(forest, language->grammar, words.size()));
      ++parsed;
    }
  }
  CHECK(parsed > scaled(400));
}
