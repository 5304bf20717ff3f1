#include "apps/cli/shared_options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "apps/cli/flags.hpp"
#include "base/limits/limits.hpp"
#include "base/text/token_names.hpp"

namespace troupe::cli {

void SharedOptions::add_placement(CLI::App& command) {
  add_choice(command, "--placement", {"occurrence", "packed"},
             "An actor for each symbol occurrence, or many agents an actor (faster)",
             [&settings = settings_](std::size_t i) {
               settings.options.placement = static_cast<Placement>(i);
             });
}

void SharedOptions::add_filter(CLI::App& command) {
  add_file(command, "--filter", settings_.filter,
           "Restrictions: lines such as 'deny S -> NP VP : dogs barks'");
}

void SharedOptions::add_best(CLI::App& command) {
  add_number(command, "--best", settings_.best, 1, detail::limits::records,
             "The N trees of highest weight, best first");
}

void SharedOptions::add_sentences(CLI::App& command) {
  command.add_option("FILE", settings_.files, "Files of sentences; - or none for standard input")
      ->take_all()
      ->option_text(" ");
  add_list(command, "--text", settings_.texts, "SENTENCE", "A sentence to parse; may be repeated");
  add_tokens(command);
  command.add_flag("--whole", settings_.input.whole, "Take each file as one sentence");
  InputOptions& input = settings_.input;
  command.add_flag("--keep-blank", input.keep_blank,
                   "Take a blank line as the empty sentence, so that results line up with lines");
  add_log_options(command);
}

void SharedOptions::add_log_options(CLI::App& command) {
  InputOptions& input = settings_.input;
  const auto add_name = [&](const std::string& flag, std::string& name, const std::string& help) {
    command.add_option(flag, name, help)->option_text("NAME");
  };
  add_name("--case-column", input.case_column, "Of an event log; by default found by its name");
  add_name("--activity-column", input.activity_column, "The same for the activities");
  add_name("--time-column", input.time_column,
           "The same for the times by which events are sorted; none keeps their order");
  add_name("--date-column", input.date_column, "The same for the dates of times of day");
  add_choice(command, "--date-order", {"detected", "dmy", "mdy", "ymd"}, "What 01/02/03 means",
             [&input](std::size_t i) { input.time_format.date_order = static_cast<DateOrder>(i); });
  add_choice(
      command, "--decimal-mark", {"detected", "point", "comma"}, "What a time of 1,000 means",
      [&input](std::size_t i) { input.time_format.decimal_mark = static_cast<DecimalMark>(i); });
  add_name("--classifier", input.classifier,
           "An XES classifier, or keys, that give the activities; by default what fits");
  add_name("--lifecycle", input.lifecycle,
           "Keep only the events of this transition, such as complete");
}

void SharedOptions::add_tokens(CLI::App& command) {
  add_choice(
      command, "--tokens", {detail::token_names.begin(), detail::token_names.end()},
      "Cut text at white space, into characters, into the longest words that fit, or in every "
      "way; a grammar's %tokens changes the default",
      [&settings = settings_](std::size_t i) { settings.input.tokens = static_cast<Tokens>(i); });
}

void SharedOptions::omit_all_tokens(CLI::App& command) {
  command.get_option("--tokens")
      ->option_text("words|chars|lex")
      ->description(
          "Cut text at white space, into characters, or into the longest words that fit; a "
          "grammar's %tokens changes the default");
}

void SharedOptions::add_threads(CLI::App& command) {
  add_number(command, "--threads", settings_.options.threads, 1, detail::limits::threads,
             "Worker threads; by default one for each core");
}

void SharedOptions::add_security(CLI::App& command) {
  auto& [certificate, key, authority] = settings_.options.cluster.credentials;
  add_file(command, "--cert", certificate, "For mutual TLS: this side's certificate, as PEM");
  add_file(command, "--key", key, "Its private key");
  add_file(command, "--ca", authority, "The authority that signed the other sides' certificates");
  command.add_flag("--insecure", settings_.node.insecure,
                   "Let a node listen beyond loopback without TLS; clients ignore it");
}

void SharedOptions::add_engine(CLI::App& command, bool with_table) {
  std::vector<std::string> names;
  std::vector<std::string_view> offered;
  for (const EngineInfo& engine : engines()) {
    names.emplace_back(engine.name);
    if (!with_table || engine.has_table) offered.push_back(engine.name);
  }
  add_choice(command, "--engine", names, "The parsing strategy",
             [&settings = settings_, names](std::size_t i) { settings.options.engine = names[i]; })
      ->option_text(fmt::format("{}", fmt::join(offered, "|")));
}

void SharedOptions::add_word_options(CLI::App& command) {
  command.add_flag("--ignore-case", settings_.ignore_case,
                   "Match words whatever their letter case");
  add_list(command, "--unknown", settings_.unknown, "REGEX=WORD",
           "Read a word that no rule has as WORD if REGEX matches it; may be repeated");
  command.add_flag("--tagged", settings_.tagged,
                   "Take words as word/TAG, with the tag as the word's parent");
}

void SharedOptions::add_run_options(CLI::App& command) {
  add_word_options(command);
  add_filter(command);
  add_engine(command);
  add_resources(command);
}

void SharedOptions::add_resources(CLI::App& command) {
  add_threads(command);
  command.add_flag("--stats", settings_.stats, "End standard error with a JSON line of figures");
  add_limits(command);
}

void SharedOptions::add_limits(CLI::App& command) {
  add_seconds(command, "--timeout", settings_.options.timeout,
              "Give up on a sentence after this long");
  add_number(command, "--max-memory", settings_.mebibytes, 1, SIZE_MAX >> 20U,
             "Give up on the largest sentence past this many MiB; by default half of the machine's")
      ->option_text("MIB");
}

void SharedOptions::add_local_options(CLI::App& command) {
  add_run_options(command);
  add_placement(command);
  add_choice(
      command, "--prune", {"left-corner", "none"},
      "Build only predicted partial trees, or all of every substring",
      [&settings = settings_](std::size_t i) { settings.options.prune = static_cast<Prune>(i); });
}

void SharedOptions::add_engine_options(CLI::App& command) {
  add_local_options(command);
  command.add_flag("--steps", settings_.options.record_steps,
                   "Write an LR engine's actions to standard error");
  add_cluster_options(command);
}

void SharedOptions::add_cluster_options(CLI::App& command) {
  add_nodes(command);
  ClusterOptions& given = settings_.options.cluster;
  add_choice(command, "--split", {"sentences", "agents", "positions"},
             "What is divided among the nodes",
             [&given](std::size_t i) { given.split = static_cast<Split>(i); });
  add_choice(command, "--partition", {"least-cut", "random"}, "How --split agents divides them",
             [&given](std::size_t i) { given.random_partition = i == 1; });
}

void SharedOptions::add_nodes(CLI::App& command) {
  ClusterOptions& given = settings_.options.cluster;
  add_list(command, "--nodes", given.nodes, "HOST:PORT,...",
           "Parse on these `troupe node`s, not here");
  add_seconds(command, "--node-wait", settings_.node_wait,
              fmt::format("How long to wait for a node when none is left: by default {} after a "
                          "loss, and 0 at the start",
                          usual_node_wait),
              true);
  add_security(command);
}

void SharedOptions::add_tree_options(CLI::App& command) {
  add_number(command, "--max-trees", settings_.max_trees, 0, SIZE_MAX,
             "Trees to print for a sentence: 10 by default, 0 for all");
  add_best(command);
}

}  // namespace troupe::cli
