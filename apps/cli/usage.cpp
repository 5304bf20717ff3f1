#include "apps/cli/usage.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "apps/cli/flags.hpp"
#include "base/limits/limits.hpp"
#include "base/text/token_names.hpp"

namespace troupe::cli {
namespace {

class CommandDeclarations {
 public:
  CommandDeclarations(CLI::App& app, Settings& settings) : app_(app), settings_(settings) {}

  CommandEntries declare() {
    app_.set_version_flag("--version", "troupe " TROUPE_VERSION, "Print the version and exit");
    app_.option_defaults()->take_last();
    app_.allow_extras()->require_subcommand(0, 1);
    app_.get_formatter()->column_width(28);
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

  void add_placement(CLI::App& command) {
    add_choice(command, "--placement", {"occurrence", "packed"},
               "An actor for each symbol occurrence, or many agents an actor (faster)",
               [&settings = settings_](std::size_t i) {
                 settings.options.placement = static_cast<Placement>(i);
               });
  }

  void add_filter(CLI::App& command) {
    add_file(command, "--filter", settings_.filter,
             "Restrictions: lines such as 'deny S -> NP VP : dogs barks'");
  }

  void add_best(CLI::App& command) {
    add_number(command, "--best", settings_.best, 1, detail::limits::records,
               "The N trees of highest weight, best first");
  }

  void add_sentences(CLI::App& command) {
    command.add_option("FILE", settings_.files, "Files of sentences; - or none for standard input")
        ->take_all()
        ->option_text(" ");
    command.add_option("--text", settings_.texts, "A sentence to parse; may be repeated")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("SENTENCE");
    add_tokens(command);
    command.add_flag("--whole", settings_.input.whole, "Take each file as one sentence");
    InputOptions& input = settings_.input;
    command.add_flag("--keep-blank", input.keep_blank,
                     "Take a blank line as the empty sentence, so that results line up with lines");
    add_log_options(command);
  }

  void add_log_options(CLI::App& command) {
    InputOptions& input = settings_.input;
    const auto add_name = [&](const std::string& flag, std::string& name, const std::string& help) {
      command.add_option(flag, name, help)->option_text("NAME");
    };
    add_name("--case-column", input.case_column, "Of an event log; by default found by its name");
    add_name("--activity-column", input.activity_column, "The same for the activities");
    add_name("--time-column", input.time_column,
             "The same for the times by which events are sorted; none keeps their order");
    add_name("--date-column", input.date_column, "The same for the dates of times of day");
    add_choice(
        command, "--date-order", {"detected", "dmy", "mdy", "ymd"}, "What 01/02/03 means",
        [&input](std::size_t i) { input.time_format.date_order = static_cast<DateOrder>(i); });
    add_choice(
        command, "--decimal-mark", {"detected", "point", "comma"}, "What a time of 1,000 means",
        [&input](std::size_t i) { input.time_format.decimal_mark = static_cast<DecimalMark>(i); });
    add_name("--classifier", input.classifier,
             "An XES classifier, or keys, that give the activities; by default what fits");
    add_name("--lifecycle", input.lifecycle,
             "Keep only the events of this transition, such as complete");
  }

  void add_tokens(CLI::App& command) {
    add_choice(
        command, "--tokens", {detail::token_names.begin(), detail::token_names.end()},
        "Cut text at white space, into characters, into the longest words that fit, or in every "
        "way; a grammar's %tokens changes the default",
        [&settings = settings_](std::size_t i) { settings.input.tokens = static_cast<Tokens>(i); });
  }

  /// For the help of a command that needs one list of words, and so refuses `--tokens all`.
  static void omit_all_tokens(CLI::App& command) {
    command.get_option("--tokens")
        ->option_text("words|chars|lex")
        ->description(
            "Cut text at white space, into characters, or into the longest words that fit; a "
            "grammar's %tokens changes the default");
  }

  void add_threads(CLI::App& command) {
    add_number(command, "--threads", settings_.options.threads, 1, detail::limits::threads,
               "Worker threads; by default one for each core");
  }

  void add_security(CLI::App& command) {
    auto& [certificate, key, authority] = settings_.options.cluster.credentials;
    add_file(command, "--cert", certificate, "For mutual TLS: this side's certificate, as PEM");
    add_file(command, "--key", key, "Its private key");
    add_file(command, "--ca", authority, "The authority that signed the other sides' certificates");
    command.add_flag("--insecure", settings_.node.insecure,
                     "Let a node listen beyond loopback without TLS; clients ignore it");
  }

  void add_engine(CLI::App& command, bool with_table = false) {
    std::vector<std::string> names;
    std::vector<std::string_view> offered;
    for (const EngineInfo& engine : engines()) {
      names.emplace_back(engine.name);
      if (!with_table || engine.has_table) offered.push_back(engine.name);
    }
    add_choice(
        command, "--engine", names, "The parsing strategy",
        [&settings = settings_, names](std::size_t i) { settings.options.engine = names[i]; })
        ->option_text(fmt::format("{}", fmt::join(offered, "|")));
  }

  void add_word_options(CLI::App& command) {
    command.add_flag("--ignore-case", settings_.ignore_case,
                     "Match words whatever their letter case");
    command
        .add_option("--unknown", settings_.unknown,
                    "Read a word that no rule has as WORD if REGEX matches it; may be repeated")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("REGEX=WORD");
    command.add_flag("--tagged", settings_.tagged,
                     "Take words as word/TAG, with the tag as the word's parent");
  }

  void add_run_options(CLI::App& command) {
    add_word_options(command);
    add_filter(command);
    add_engine(command);
    add_resources(command);
  }

  void add_resources(CLI::App& command) {
    add_threads(command);
    command.add_flag("--stats", settings_.stats, "End standard error with a JSON line of figures");
    add_limits(command);
  }

  void add_limits(CLI::App& command) {
    add_seconds(command, "--timeout", settings_.options.timeout,
                "Give up on a sentence after this long");
    add_number(
        command, "--max-memory", settings_.mebibytes, 1, SIZE_MAX >> 20U,
        "Give up on the largest sentence past this many MiB; by default half of the machine's")
        ->option_text("MIB");
  }

  /// For parsing in this process.
  void add_local_options(CLI::App& command) {
    add_run_options(command);
    add_placement(command);
    add_choice(
        command, "--prune", {"left-corner", "none"},
        "Build only predicted partial trees, or all of every substring",
        [&settings = settings_](std::size_t i) { settings.options.prune = static_cast<Prune>(i); });
  }

  void add_engine_options(CLI::App& command) {
    add_local_options(command);
    command.add_flag("--steps", settings_.options.record_steps,
                     "Write an LR engine's actions to standard error");
    add_cluster_options(command);
  }

  void add_cluster_options(CLI::App& command) {
    add_nodes(command);
    ClusterOptions& given = settings_.options.cluster;
    add_choice(command, "--split", {"sentences", "agents", "positions"},
               "What is divided among the nodes",
               [&given](std::size_t i) { given.split = static_cast<Split>(i); });
    add_choice(command, "--partition", {"least-cut", "random"}, "How --split agents divides them",
               [&given](std::size_t i) { given.random_partition = i == 1; });
  }

  void add_nodes(CLI::App& command) {
    ClusterOptions& given = settings_.options.cluster;
    command.add_option("--nodes", given.nodes, "Parse on these `troupe node`s, not here")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("HOST:PORT,...");
    add_seconds(command, "--node-wait", settings_.node_wait,
                fmt::format("How long to wait for a node when none is left: by default {} after a "
                            "loss, and 0 at the start",
                            usual_node_wait),
                true);
    add_security(command);
  }

  void add_parse() {
    CLI::App& command = add_command(
        "parse", parse, "Parse sentences, one a line",
        {"trees", "count", "json", "ast", "pretty", "forest", "dot", "svg"},
        "  troupe parse english.cfg --text 'I saw a girl with a telescope' --format pretty\n"
        "  troupe parse atis.cfg sentences.txt --format count --placement packed\n"
        "  echo 'I ran' | troupe parse english.cfg --format json");
    add_sentences(command);
    add_tree_options(command);
    command.add_flag("--recover", settings_.recover,
                     "Go on after each error: report them all, and give one tree");
    command.add_flag("--repair", settings_.repair,
                     "For a sentence without a parse, find the fewest edits that give one");
    add_number(command, "--max-edits", settings_.most_edits, 1, detail::limits::edits,
               "In a repair: 3 by default");
    add_engine_options(command);
  }

  void add_tree_options(CLI::App& command) {
    add_number(command, "--max-trees", settings_.max_trees, 0, SIZE_MAX,
               "Trees to print for a sentence: 10 by default, 0 for all");
    add_best(command);
  }

  void add_intersect() {
    CLI::App& command = add_command(
        "intersect", intersect, "Parse a pattern or a lattice: many sentences at once",
        {"trees", "count", "json", "ast", "pretty", "forest", "dot", "svg", "sentences", "grammar"},
        "  troupe intersect english.cfg --pattern 'I saw ? girl ?*' --format sentences\n"
        "  troupe intersect home.cfg --lattice request.slf --best 3");
    command
        .add_option("--pattern", settings_.intersection.patterns,
                    "? is any word, ?* any words; if repeated, all must match")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("WORDS");
    command
        .add_option("--lattice", settings_.intersection.lattices,
                    "HTK SLF or OpenFst text; if repeated, each is parsed")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("FILE");
    add_tree_options(command);
    add_local_options(command);
  }

  void add_surprisal() {
    CLI::App& command = add_command(
        "surprisal", surprisal, "Give each word's surprisal and prefix probability",
        {"tsv", "json"},
        "  troupe surprisal english.pcfg --text 'I saw a girl'\n"
        "  troupe surprisal wsj.rules sentences.txt --unknown '.*=UNK' > surprisals.tsv");
    add_sentences(command);
    omit_all_tokens(command);
    add_word_options(command);
    add_limits(command);
  }

  void add_align() {
    CLI::App& command =
        add_command("align", align, "Find the fewest skips and insertions that make each case fit",
                    {"text", "json", "csv"},
                    "  troupe align model.ptml log.xes.gz --summary\n"
                    "  troupe align kitchen.cfg --text 'fill_kettle steep boil'");
    add_sentences(command);
    omit_all_tokens(command);
    command.add_flag("--summary", settings_.summary,
                     "Give the log's fitness and the deviations by activity, and no case");
    add_word_options(command);
    add_resources(command);
    add_nodes(command);
  }

  void add_test() {
    CLI::App& command = add_command("test", test, "Check a suite of lines 'EXPECTED : words'", {},
                                    "  troupe test english.cfg english.txt\n"
                                    "  echo '1 : I ran' | troupe test english.cfg -");
    command.add_option("SUITE", settings_.files, "EXPECTED is a count, inf, True or False")
        ->required()
        ->take_all()
        ->option_text(" ");
    add_tokens(command);
    add_engine_options(command);
  }

  void add_check() {
    CLI::App& command =
        add_command("check", check, "Report a grammar's size and its faults", {"text", "json"},
                    "  troupe check english.cfg\n"
                    "  troupe check english.cfg --start NP --format json");
    add_engine(command);
  }

  void add_draw() {
    CLI::App& command =
        add_command("draw", draw, "Draw a grammar's network of agents", {"dot", "svg"},
                    "  troupe draw english.cfg --format svg > network.svg");
    add_filter(command);
    add_placement(command);
  }

  void add_tables() {
    CLI::App& command = add_command(
        "tables", tables, "Print an LR engine's automaton and table", {"text", "json", "dot"},
        "  troupe tables english.cfg --engine glr\n"
        "  troupe tables english.cfg --engine glr --format dot | dot -Tsvg > automaton.svg");
    add_engine(command, true);
  }

  void add_live() {
    CLI::App& command = add_command(
        "live", live, "Parse while you type; off a terminal, answer requests in JSON Lines", {},
        "  troupe live home.cfg\n"
        R"(  echo '{"op":"push","word":"turn"}' | troupe live home.cfg)"
        "\n"
        R"(  echo '{"op":"edit","start":0,"end":0,"text":"[1, tr"}' | troupe live json.cfg --tokens lex)");
    add_tokens(command);
    add_best(command);
    add_engine_options(command);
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
    add_sentences(command);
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
    command.add_option("--set", given.set, "A key of a machine file; may be repeated")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("KEY=VALUE");
    command
        .add_option("--sweep", given.sweep,
                    "Try each value, and print totals; repeat it for all combinations")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("KEY=V1,V2,...");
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
    add_run_options(command);
  }

  void add_calibrate() {
    CLI::App& command = add_command(
        "calibrate", calibrate, "Measure this computer or some nodes, and write a machine file", {},
        "  troupe calibrate treebank.pcfg long.txt --best 1 > here.toml\n"
        "  troupe simulate treebank.pcfg other.txt --machine here.toml");
    add_sentences(command);
    add_number(command, "--best", settings_.best, 1, detail::limits::records,
               "Measure finding so many best trees, not counting");
    add_file(command, "--output", settings_.output, "The machine file; standard output by default");
    add_word_options(command);
    add_resources(command);
    add_nodes(command);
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
    add_threads(command);
    add_number(command, "--cache", settings_.node.cached_grammars, 0, 1024,
               "Compiled grammars to keep: 8 by default");
    add_security(command);
  }

  void add_serve() {
    CLI::App& command =
        add_command("serve", serve, "Parse over HTTP and WebSocket, with a playground page", {},
                    "  troupe serve english.cfg --placement packed\n"
                    R"(  curl http://127.0.0.1:8080/v1/parse -d '{"text":"I ran"}')");
    add_cluster_options(command);
    command.remove_option(command.get_option("--insecure"));
    ServiceSettings& given = settings_.service;
    service::Policy& policy = given.policy;
    command
        .add_option("--listen", given.listen, "127.0.0.1:8080 by default; port 0 picks a free one")
        ->option_text("HOST:PORT");
    add_file(command, "--token-file", given.token_file,
             "Holds the bearer token that clients need; or set TROUPE_TOKEN");
    command.add_flag("--insecure", given.insecure, "Listen beyond loopback without a token");
    command
        .add_option("--allow-host", policy.hosts,
                    "A further name by which clients reach the server")
        ->allow_extra_args(false)
        ->take_all()
        ->option_text("NAME");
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
    add_tokens(command);
    add_tree_options(command);
    add_local_options(command);
    command.remove_option(command.get_option("--stats"));
    command.get_option("--node-wait")
        ->description(fmt::format("How long to answer 503 when no node is left: {} by default",
                                  usual_server_node_wait));
    command.get_option("--timeout")
        ->description(fmt::format("For a request: {} by default", service::request_seconds));
  }

  CLI::App& app_;
  Settings& settings_;
  CommandEntries entries_;
};

}  // namespace

CommandEntries declare_usage(CLI::App& app, Settings& settings) {
  return CommandDeclarations(app, settings).declare();
}

}  // namespace troupe::cli
