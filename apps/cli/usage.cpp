#include "apps/cli/usage.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "apps/cli/flags.hpp"
#include "apps/cli/help.hpp"
#include "apps/cli/shared_options.hpp"
#include "base/limits/limits.hpp"

namespace troupe::cli {
namespace {

class CommandDeclarations {
 public:
  CommandDeclarations(CLI::App& app, Settings& settings) : app_(app), settings_(settings) {}

  CommandEntries declare() {
    app_.set_version_flag("--version", "troupe " TROUPE_VERSION, "Print the version and exit");
    app_.option_defaults()->take_last();
    app_.allow_extras()->require_subcommand(0, 1);
    app_.formatter(help_formatter());
    app_.footer(
        "Examples:\n"
        "  troupe parse english.cfg --text 'I saw a girl with a telescope'\n"
        "  troupe check english.cfg\n"
        "  troupe parse --help\n\n"
        "Exit status: 0 success; 1 a sentence has no parse or deviates, or a suite line fails;\n"
        "2 bad usage, grammar or file; 3 a limit was reached, or no node is left.");
    add_parse();
    add_test();
    add_check();
    add_command("convert", convert, "Write any grammar that is read in Troupe's notation", {},
                "  troupe convert parser.y > parser.cfg");
    add_draw();
    add_tables();
    add_intersect();
    add_surprisal();
    add_align();
    add_live();
    add_simulate();
    add_calibrate();
    add_node();
    add_serve();
    return entries_;
  }

 private:
  CLI::App& add_bare_command(const std::string& name, Command run, const std::string& help,
                             const std::string& examples) {
    CLI::App& command = *app_.add_subcommand(name, help);
    entries_[&command] = {run, {}};
    command.footer("The first of an option's values is its default.\n\nExamples:\n" + examples);
    command.add_option("--config", settings_.config, "A TOML file with options as keys; flags win")
        ->option_text("FILE");
    return command;
  }

  /// One that takes a grammar.
  CLI::App& add_command(const std::string& name, Command run, const std::string& help,
                        const std::vector<std::string>& formats, const std::string& examples) {
    CLI::App& command = add_bare_command(name, run, help, examples);
    entries_[&command].formats = formats;
    command.add_option("GRAMMAR", settings_.grammar, "The grammar file")
        ->required()
        ->option_text(" ");
    if (!formats.empty()) {
      add_choice(command, "--format", formats, "What to print",
                 [&settings = settings_, formats](std::size_t i) { settings.format = formats[i]; });
    }
    command.add_option("--start", settings_.start, "The start symbol, in place of the grammar's")
        ->option_text("SYMBOL");
    command
        .add_option("--encoding", settings_.input.encoding,
                    "The files' encoding; else it is detected")
        ->option_text("NAME");
    command.add_flag("--no-precedence", settings_.no_precedence,
                     "Ignore the grammar's precedence and associativity");
    return command;
  }

  void add_parse() {
    CLI::App& command = add_command(
        "parse", parse, "Parse sentences, one a line",
        {"trees", "count", "json", "ast", "pretty", "forest", "dot", "svg"},
        "  troupe parse english.cfg --text 'I saw a girl with a telescope' --format pretty\n"
        "  troupe parse atis.cfg sentences.txt --format count --placement packed\n"
        "  echo 'I ran' | troupe parse english.cfg --format json");
    shared_.add_sentences(command);
    shared_.add_tree_options(command);
    command.add_flag("--recover", settings_.recover,
                     "Go on after each error: report them all, and give one tree");
    command.add_flag("--repair", settings_.repair,
                     "For a sentence without a parse, find the fewest edits that give one");
    add_number(command, "--max-edits", settings_.most_edits, 1, detail::limits::edits,
               "In a repair: 3 by default");
    shared_.add_engine_options(command);
  }

  void add_intersect() {
    CLI::App& command = add_command(
        "intersect", intersect, "Parse a pattern or a lattice: many sentences at once",
        {"trees", "count", "json", "ast", "pretty", "forest", "dot", "svg", "sentences", "grammar"},
        "  troupe intersect english.cfg --pattern 'I saw ? girl ?*' --format sentences\n"
        "  troupe intersect home.cfg --lattice request.slf --best 3");
    add_list(command, "--pattern", settings_.intersection.patterns, "WORDS",
             "? is any word, ?* any words; if repeated, all must match");
    add_list(command, "--lattice", settings_.intersection.lattices, "FILE",
             "HTK SLF or OpenFst text; if repeated, each is parsed");
    shared_.add_tree_options(command);
    shared_.add_local_options(command);
    command.get_option("--engine")->option_text("intersect|network");
  }

  void add_surprisal() {
    CLI::App& command = add_command(
        "surprisal", surprisal, "Give each word's surprisal and prefix probability",
        {"tsv", "json"},
        "  troupe surprisal english.pcfg --text 'I saw a girl'\n"
        "  troupe surprisal wsj.rules sentences.txt --unknown '.*=UNK' > surprisals.tsv");
    shared_.add_sentences(command);
    SharedOptions::omit_all_tokens(command);
    shared_.add_word_options(command);
    shared_.add_limits(command);
  }

  void add_align() {
    CLI::App& command =
        add_command("align", align, "Find the fewest skips and insertions that make each case fit",
                    {"text", "json", "csv"},
                    "  troupe align model.ptml log.xes.gz --summary\n"
                    "  troupe align kitchen.cfg --text 'fill_kettle steep boil'");
    shared_.add_sentences(command);
    SharedOptions::omit_all_tokens(command);
    command.add_flag("--summary", settings_.summary,
                     "Give the log's fitness and the deviations by activity, and no case");
    shared_.add_word_options(command);
    shared_.add_resources(command);
    shared_.add_nodes(command);
  }

  void add_test() {
    CLI::App& command = add_command("test", test, "Check a suite of lines 'EXPECTED : words'", {},
                                    "  troupe test english.cfg english.txt\n"
                                    "  echo '1 : I ran' | troupe test english.cfg -");
    command.add_option("SUITE", settings_.files, "EXPECTED is a count, inf, True or False")
        ->required()
        ->take_all()
        ->option_text(" ");
    shared_.add_tokens(command);
    shared_.add_engine_options(command);
  }

  void add_check() {
    CLI::App& command =
        add_command("check", check, "Report a grammar's size and its faults", {"text", "json"},
                    "  troupe check english.cfg\n"
                    "  troupe check english.cfg --start NP --format json");
    shared_.add_engine(command);
  }

  void add_draw() {
    CLI::App& command =
        add_command("draw", draw, "Draw a grammar's network of agents", {"dot", "svg"},
                    "  troupe draw english.cfg --format svg > network.svg");
    shared_.add_filter(command);
    shared_.add_placement(command);
  }

  void add_tables() {
    CLI::App& command = add_command(
        "tables", tables, "Print an LR engine's automaton and table", {"text", "json", "dot"},
        "  troupe tables english.cfg --engine glr\n"
        "  troupe tables english.cfg --engine glr --format dot | dot -Tsvg > automaton.svg");
    shared_.add_engine(command, true);
  }

  void add_live() {
    CLI::App& command = add_command(
        "live", live, "Parse while you type; off a terminal, answer requests in JSON Lines", {},
        "  troupe live home.cfg\n"
        R"(  echo '{"op":"push","word":"turn"}' | troupe live home.cfg)"
        "\n"
        R"(  echo '{"op":"edit","start":0,"end":0,"text":"[1, tr"}' | troupe live json.cfg --tokens lex)");
    shared_.add_tokens(command);
    shared_.add_best(command);
    shared_.add_engine_options(command);
  }

  void add_simulate() {
    CLI::App& command = add_command(
        "simulate", simulate, "Time the network on a simulated parallel machine",
        {"text", "json", "csv"},
        "  troupe simulate english.cfg --text 'I saw a girl with a telescope' --trees each\n"
        "  troupe simulate atis.cfg sentences.txt --processors 64 --overlap --plot atis.svg\n"
        "  troupe simulate atis.cfg sentences.txt --set topology=mesh --sweep processors=4,16,64\n"
        "  troupe simulate english.cfg --script backspace.jsonl --machine torus.toml");
    SimulationSettings& given = settings_.simulation;
    shared_.add_sentences(command);
    add_file(command, "--script", given.script,
             "Requests of `live` to time, in place of sentences");
    add_choice(command, "--trees", {"packed", "each"},
               "One message for all trees of a span, or one for each tree",
               [&given](std::size_t i) { given.options.each_tree = i == 1; });
    add_number(command, "--max-messages", given.options.max_messages, 1, detail::limits::records,
               "Where --trees each gives up: 10 million by default");
    add_choice(command, "--prune", {"none", "left-corner"},
               "Build all partial trees of every substring, or only predicted ones",
               [&given](std::size_t i) {
                 given.options.prune = i == 1 ? Prune::left_corner : Prune::none;
               });
    add_file(command, "--machine", given.machine, "TOML: processors, topology, mapping and costs");
    add_list(command, "--set", given.set, "KEY=VALUE", "A key of a machine file; may be repeated");
    add_list(command, "--sweep", given.sweep, "KEY=V1,V2,...",
             "Try each value, and print totals; repeat it for all combinations");
    command.add_flag("--explain", given.options.explain,
                     "Add the critical path's rules, and each processor's load");
    command.add_flag("--list-agents", given.list_agents,
                     "Only print each agent's processor, as a file for the key mapping");
    add_number(command, "--best", given.best, 1, detail::limits::records,
               "Under mapping=position: time finding so many best trees, not counting");
    add_number(command, "--processors", given.processors, 1, detail::limits::processors,
               "By default one for each agent");
    add_number(command, "--word-delay", given.word_delay, 0, detail::limits::delay,
               "The time from one word to the next: 0 by default");
    command.add_flag("--eliminate-type1", given.eliminate_type1,
                     "Let a rule's last agent do the work of its Type-1 agent");
    command.add_flag("--overlap", given.overlap, "Let all sentences share the machine at once");
    add_file(command, "--plot", given.plot, "Write a plot, as SVG");
    add_file(command, "--trace", given.trace, "Write a Chrome trace, which Perfetto opens");
    add_choice(command, "--scheduler", {"timewarp", "sequential", "rollback-check"},
               "How the simulation runs; the results are the same",
               [&given](std::size_t i) { given.options.scheduler = static_cast<Scheduler>(i); });
    add_number(command, "--window", given.options.window, 1, SIZE_MAX,
               "How far in time a thread may run ahead; by default it adapts");
    shared_.add_run_options(command);
  }

  void add_calibrate() {
    CLI::App& command = add_command(
        "calibrate", calibrate, "Measure this computer or some nodes, and write a machine file", {},
        "  troupe calibrate treebank.pcfg long.txt --best 1 > here.toml\n"
        "  troupe simulate treebank.pcfg other.txt --machine here.toml");
    shared_.add_sentences(command);
    add_number(command, "--best", settings_.best, 1, detail::limits::records,
               "Measure finding so many best trees, not counting");
    add_file(command, "--output", settings_.output, "The machine file; standard output by default");
    shared_.add_word_options(command);
    shared_.add_resources(command);
    shared_.add_nodes(command);
  }

  void add_node() {
    CLI::App& command = add_bare_command(
        "node", node, "Offer this machine to a cluster",
        "  troupe node --listen 127.0.0.1:7001\n"
        "  troupe parse atis.cfg sentences.txt --nodes 127.0.0.1:7001,127.0.0.1:7002\n"
        "  troupe node --listen 0.0.0.0:7001 --cert node.pem --key node.key --ca ca.pem");
    command
        .add_option("--listen", settings_.node.listen,
                    "127.0.0.1:7001 by default; port 0 picks a free one")
        ->option_text("HOST:PORT");
    shared_.add_threads(command);
    add_number(command, "--cache", settings_.node.cached_grammars, 0, 1024,
               "Compiled grammars to keep: 8 by default");
    shared_.add_security(command);
  }

  void add_serve() {
    CLI::App& command =
        add_command("serve", serve, "Parse over HTTP and WebSocket, with a playground page", {},
                    "  troupe serve\n"
                    "  troupe serve english.cfg --placement packed\n"
                    R"(  curl http://127.0.0.1:8080/v1/parse -d '{"text":"I ran"}')");
    command.get_option("GRAMMAR")->required(false)->description(
        "The grammar file; without one, the playground opens on its examples");
    shared_.add_cluster_options(command);
    command.remove_option(command.get_option("--insecure"));
    ServiceSettings& given = settings_.service;
    service::Policy& policy = given.policy;
    command
        .add_option("--listen", given.listen, "127.0.0.1:8080 by default; port 0 picks a free one")
        ->option_text("HOST:PORT");
    add_file(command, "--token-file", given.token_file,
             "Holds the bearer token that clients need; or set TROUPE_TOKEN");
    command.add_flag("--insecure", given.insecure, "Listen beyond loopback without a token");
    add_list(command, "--allow-host", policy.hosts, "NAME",
             "A further name by which clients reach the server");
    add_choice(command, "--client-grammars", {"loopback", "always", "never"},
               "When to compile the grammars that clients send; loopback is on such an address and "
               "without --allow-host",
               [&given](std::size_t i) { given.client_grammars = static_cast<ClientGrammars>(i); });
    const auto add_limit = [&](const std::string& flag, std::size_t& most, std::string_view what) {
      add_number(command, flag, most, 1, detail::limits::records,
                 fmt::format("{}: {} by default", what, most));
    };
    add_limit("--max-body", policy.body_bytes, "Bytes in a request");
    add_limit("--max-words", policy.words, "Words in a sentence");
    add_limit("--max-tags", policy.tags, "Sentences of one WebSocket");
    add_limit("--max-connections", policy.connections, "Open connections");
    add_limit("--max-queue", policy.queue, "Requests that are not answered yet");
    add_seconds(command, "--idle-timeout", policy.idle_seconds,
                fmt::format("For a client to send or read: {} by default", policy.idle_seconds));
    shared_.add_tokens(command);
    shared_.add_tree_options(command);
    shared_.add_local_options(command);
    command.remove_option(command.get_option("--stats"));
    command.get_option("--node-wait")
        ->description(fmt::format("How long to answer 503 when no node is left: {} by default",
                                  usual_server_node_wait));
    command.get_option("--timeout")
        ->description(fmt::format("For a request: {} by default", service::request_seconds));
  }

  CLI::App& app_;
  Settings& settings_;
  SharedOptions shared_{settings_};
  CommandEntries entries_;
};

}  // namespace

CommandEntries declare_usage(CLI::App& app, Settings& settings) {
  return CommandDeclarations(app, settings).declare();
}

}  // namespace troupe::cli
