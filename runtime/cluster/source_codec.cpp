#include "runtime/cluster/source_codec.hpp"

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

std::string write_source(const ClusterPlan& plan) {
  wire::GrammarSource source;
  source.set_grammar_name(plan.grammar.file.name);
  source.set_grammar(plan.grammar.file.text);
  source.set_start(plan.grammar.start);
  source.set_ignore_case(plan.grammar.ignore_case);
  source.set_no_precedence(!plan.grammar.precedence);
  source.set_tagged(plan.grammar.tagged);
  for (const std::string& word_class : plan.grammar.unknown) source.add_unknown(word_class);
  for (const auto& [name, text] : plan.grammar.siblings) {
    source.add_sibling_names(name);
    source.add_siblings(text);
  }
  if (plan.restrictions != nullptr) {
    source.set_filter_name(plan.restrictions->name);
    source.set_filter(plan.restrictions->text);
  }
  source.set_packed(plan.options.placement == Placement::packed ||
                    plan.options.cluster.split == Split::positions);
  source.set_pruned(plan.options.prune != Prune::none);
  source.set_timeout(plan.options.timeout);
  source.set_max_memory(plan.options.max_memory);
  source.set_engine(plan.options.engine);
  source.set_with_steps(plan.options.record_steps);
  if (source.ByteSizeLong() > limits::message_bytes / 2)
    throw LimitError("the grammar is too large to send to a node");
  return source.SerializeAsString();
}

GrammarSource read_files(const wire::GrammarSource& source) {
  require_columns(source.sibling_names(), source.siblings());
  const std::string name = visible(source.grammar_name());
  GrammarSource files{{name, LineReader::of_text(source.grammar(), name).rest()},
                      source.start(),
                      source.ignore_case(),
                      !source.no_precedence(),
                      source.tagged(),
                      {source.unknown().begin(), source.unknown().end()}};
  for (int i = 0; i < source.siblings_size(); ++i)
    files.siblings[source.sibling_names(i)] =
        LineReader::of_text(source.siblings(i), visible(source.sibling_names(i))).rest();
  return files;
}

Options read_options(const wire::GrammarSource& source) {
  return {.placement = source.packed() ? Placement::packed : Placement::occurrence,
          .prune = source.pruned() ? Prune::left_corner : Prune::none,
          .engine = source.engine(),
          .timeout = source.timeout(),
          .record_steps = source.with_steps()};
}

}  // namespace troupe::detail::cluster
