// The named limits on the size of Troupe's inputs and work. docs/limits.md lists them for users.

#pragma once

#include <algorithm>
#include <cstddef>

namespace troupe::detail::limits {

/// Bytes in one line of any file.
inline constexpr std::size_t line_bytes = std::size_t{256} << 20;
/// Bytes in a file of settings, such as a configuration, which is read before any memory limit.
inline constexpr std::size_t settings_bytes = std::size_t{256} << 20;
/// Under a memory limit, a line of sentences or requests may take this part of it.
inline constexpr std::size_t line_share = 4;
/// The limit on output that is held whole in memory: `bytes`, or a sixteenth of `max_memory` in
/// whole MiB (at least one) if that is less.
constexpr std::size_t output_within(std::size_t bytes, std::size_t max_memory) {
  return max_memory == 0 ? bytes
                         : std::min(bytes, std::max<std::size_t>(max_memory >> 24U, 1) << 20U);
}
/// The least time that loading a file gets, whatever the time limit is.
inline constexpr double loading_seconds = 1;
/// Decimal digits of a count. GMP cannot be interrupted, and one step on this many is short.
inline constexpr std::size_t count_digits = 10'000'000;
/// Symbol occurrences in a grammar.
inline constexpr std::size_t occurrences = 50'000'000;
/// Groups inside each other in one rule.
inline constexpr std::size_t nesting = 1000;
/// The bound of a repeat, as in `X{2,5}`.
inline constexpr std::size_t repeats = 100'000;
/// Operators that have a precedence, and their levels.
inline constexpr std::size_t operators = 4000;
/// Transitions of the LALR automaton that decides precedence, and the symbol occurrences in the
/// grammar that is made of it.
inline constexpr std::size_t precedence_transitions = 20'000'000;
inline constexpr std::size_t precedence_occurrences = 5'000'000;
/// Bytes in the regular expression of one of Lark's terminals.
inline constexpr std::size_t terminal_bytes = 100'000;
/// In a Lark grammar: groups, brackets or imports inside each other, and the length and the
/// alternatives of a lookahead.
inline constexpr std::size_t terminal_nesting = 200;
/// Files that a Lark grammar imports, and uses of its templates with different arguments.
inline constexpr std::size_t imports = 1000;
inline constexpr std::size_t template_uses = 10'000;
/// Steps in which the lexer finds out which words the parser can take: for a text, and for each of
/// its words. Past them it takes the longest word.
inline constexpr std::size_t lexer_steps = 1'000'000;
inline constexpr std::size_t lexer_steps_per_word = 1000;
/// Bytes that regular expressions read to find their shorter matches, when a text is cut in all
/// ways.
inline constexpr std::size_t rematched_bytes = 1'000'000'000;
/// Regular expressions in a grammar, and with more than `masked_patterns`, that match one word.
inline constexpr std::size_t patterns = 1000;
inline constexpr std::size_t masked_patterns = 30;
inline constexpr std::size_t overlapping_patterns = 3;
/// Distinct words that regular expressions match, and that a filter has to tell apart.
inline constexpr std::size_t named_words = 10'000'000;
/// Arguments of a nonterminal.
inline constexpr std::size_t fan_out = 32;
/// Rules that an LCFRS gains by being made monotone and free of empty arguments.
inline constexpr std::size_t rule_variants = 1'000'000;
/// Steps of the search for equal sets of addresses in one state, past which all count as different.
inline constexpr std::size_t address_subsets = 1000;
/// States of an automaton for a set of addresses, and the automata that one sentence may make. Past
/// either, the sentence is parsed on shared stacks.
inline constexpr std::size_t address_states = 64;
inline constexpr std::size_t address_operations = 500;
/// An LCFRS with more rules that have a nonterminal child is parsed by intersection.
inline constexpr std::size_t lr_lcfrs_rules = 200;
/// Sentences in one request to the service, and the start symbols that its requests may name.
inline constexpr std::size_t batch_sentences = 1000;
inline constexpr std::size_t served_start_symbols = 32;
/// Partial derivations of an LCFRS in a sentence, beyond `work_per_word` for each word.
inline constexpr std::size_t lcfrs_work = 50'000'000;
/// Configurations of shuffles that one word leaves alive, and that a whole sentence has beyond
/// `work_per_word` for each word.
inline constexpr std::size_t configurations = 1'000'000;
inline constexpr std::size_t sentence_configurations = 10'000'000;
inline constexpr std::size_t work_per_word = 200;
/// Shuffles under way inside each other.
inline constexpr std::size_t shuffle_depth = 1000;
/// Operands of a shuffle that has an order.
inline constexpr std::size_t ordered_operands = 1000;
/// Sets of operands that can be under way together in a part of an order that is not
/// series-parallel, and symbol occurrences in the grammar of a language's prefixes.
inline constexpr std::size_t antichains = 10'000;
inline constexpr std::size_t prefix_occurrences = 10'000'000;
/// States in the search for one alignment, and how deeply one of them nests.
inline constexpr std::size_t alignment_states = 5'000'000;
inline constexpr std::size_t alignment_depth = 2000;
/// The table and the work of aligning a trace by the subsets of its events.
inline constexpr std::size_t subset_entries = std::size_t{1} << 22;
inline constexpr std::size_t subset_steps = std::size_t{1} << 30;
/// Bytes of the distinct traces whose alignments a batch keeps for their repeats.
inline constexpr std::size_t kept_alignment_bytes = std::size_t{256} << 20;
/// So many short cases of a shuffle grammar keep their parsers between two requests. A case is
/// short up to these many words and actions.
inline constexpr std::size_t kept_case_parsers = 128;
inline constexpr std::size_t short_case_words = 32;
inline constexpr std::size_t short_case_actions = 50'000;
/// Plans in one reply.
inline constexpr std::size_t plans = 100;
/// Edits in a repair, by default and at most, and the words of a sentence that is repaired.
inline constexpr std::size_t usual_edits = 3;
inline constexpr std::size_t edits = 10;
inline constexpr std::size_t repaired_words = 1000;
/// Words of a failed sentence whose report has pieces.
inline constexpr std::size_t reported_piece_words = 100;
/// States and arcs of the automaton for some patterns.
inline constexpr std::size_t pattern_states = 10'000;
inline constexpr std::size_t pattern_arcs = 2'000'000;
/// Symbol occurrences in a parse-forest grammar that is written.
inline constexpr std::size_t written_occurrences = 10'000'000;
/// The logarithm of an arc's weight, up or down.
inline constexpr double score = 1e10;
/// States of a lattice, and its arcs once the empty ones are taken out.
inline constexpr std::size_t lattice_size = 20'000'000;
/// Words in a sentence.
inline constexpr std::size_t words = 20'000'000;
/// Empty positions that one request may leave after the last word.
inline constexpr std::size_t gap = 10'000;
/// Words of an unparsed sentence for which pieces are found: that takes every substring's trees.
inline constexpr std::size_t piece_words = 1000;
/// Bytes of the trees in one reply of `live`, unless it is one tree.
inline constexpr std::size_t reply_bytes = std::size_t{64} << 20;
/// Shards of one sentence.
inline constexpr std::size_t shards = 256;
/// On threads, a sentence has at most one shard for so many words.
inline constexpr std::size_t shard_words = 12;
/// Words of a sentence that nodes split by position even if it does not prove heavy.
inline constexpr std::size_t always_shared_words = 200;
/// Nodes in all the trees that are taken from a chart at once. More are listed from the forest.
inline constexpr std::size_t extracted_nodes = 2'000'000;
/// Sentences that `live` holds at once.
inline constexpr std::size_t tags = 1'000'000;
/// Records of one kind in an agent's memory or a forest, whose indices have 32 bits.
inline constexpr std::size_t records = 2'000'000'000;
/// Distinct values of a filter in one sentence, and lists of children's values.
inline constexpr std::size_t values = 5'000'000;
/// Distinct values of a cyclic symbol over one span, and the bytes of those that are text.
inline constexpr std::size_t cycle_values = 1000;
inline constexpr std::size_t cycle_bytes = std::size_t{16} << 20;
/// Levels of a category inside each other, and its cells if no part of it were shared.
inline constexpr std::size_t term_depth = 1000;
inline constexpr std::size_t term_cells = 250'000;
/// Steps in the evaluation of one value of a feature.
inline constexpr std::size_t evaluation_steps = 5'000'000;
/// Categories that are derived for a cyclic symbol over one span. `cycle_bytes` holds for them too.
inline constexpr std::size_t cycle_categories = 50'000;
/// Bytes of all categories in one sentence.
inline constexpr std::size_t category_bytes = std::size_t{512} << 20;
/// Categories that L* keeps for an incomplete phrase. With more, it assumes that any category may
/// result.
inline constexpr std::size_t provisional_categories = 64;
/// Actions in the search for a tree with one clash of features, and for those with more.
inline constexpr std::size_t one_clash_actions = 500'000;
inline constexpr std::size_t more_clashes_actions = 100'000;
/// Under a memory limit, an engine keeps its lazily built tables if they fit in this part of it.
inline constexpr std::size_t table_share = 16;
/// Bytes of LR states that are kept from one sentence to the next, and that there may be at all.
inline constexpr std::size_t kept_state_bytes = std::size_t{128} << 20;
inline constexpr std::size_t sentence_state_bytes = std::size_t{1} << 30;
/// States in a table that is printed, and its rows times its columns.
inline constexpr std::size_t table_states = 100'000;
inline constexpr std::size_t table_cells = 20'000'000;
/// States of an automaton whose steps number them as its table does.
inline constexpr std::size_t numbered_states = 2000;
/// Values of the incomplete phrases of one symbol at one word, past which L* waits for their end.
inline constexpr std::size_t provisional_values = 64;
/// Incomplete trees in one reply.
inline constexpr std::size_t incomplete_trees = 100;
/// Lines in the steps of one sentence or request.
inline constexpr std::size_t steps = 100'000;
/// Messages in one simulated run with a message for every tree, unless another limit is asked for.
inline constexpr std::size_t tree_messages = 10'000'000;
/// In such a run with a filter, the height of a cyclic symbol's tree.
inline constexpr std::size_t cyclic_height = 10'000;
/// Processors of a simulated machine.
inline constexpr std::size_t processors = std::size_t{1} << 24;
/// Combinations of settings in one sweep.
inline constexpr std::size_t sweep_points = 10'000;
/// Any one cost of a simulated machine's processors, and any one delay between them or of a word.
inline constexpr std::size_t cost = 100'000'000;
inline constexpr std::size_t delay = 100'000'000'000;
/// Events in a simulation's trace.
inline constexpr std::size_t traced_events = 1'000'000;
/// Nodes of a cluster, and clients of a node.
inline constexpr std::size_t nodes = 256;
inline constexpr std::size_t clients = 64;
/// Bytes in one message between them, such as a grammar or a sentence's forest.
inline constexpr std::size_t message_bytes = std::size_t{1} << 30;
/// Sentences and requests of one client that wait at a node.
inline constexpr std::size_t waiting_work = 1 << 16;
/// Worker threads.
inline constexpr std::size_t threads = 1024;
/// Agents in a network that Graphviz is asked to lay out.
inline constexpr std::size_t drawn_agents = 1000;
/// Nodes in a tree that is drawn as a picture.
inline constexpr std::size_t drawn_nodes = 5000;
/// Bytes in one SVG picture of trees.
inline constexpr std::size_t picture_bytes = std::size_t{32} << 20;

/// Trees that are made and dropped on the way to one of a given index.
inline constexpr std::size_t passed_trees = 1'000'000;
/// Derivations that a session lists as refused by its filter.
inline constexpr std::size_t listed_refusals = 100;
/// Messages of one request that the playground is told of.
inline constexpr std::size_t traced_messages = 5000;

}  // namespace troupe::detail::limits
