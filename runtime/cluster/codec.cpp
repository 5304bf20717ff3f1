#include "runtime/cluster/codec.hpp"

#include <algorithm>

#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "forest/queries/counter.hpp"
#include "grammar/features/feature_rules.hpp"
#include "grammar/features/term_copier.hpp"
#include "runtime/cluster/forest_validator.hpp"
#include "runtime/cluster/plan_codec.hpp"

namespace troupe::detail::cluster {
namespace {

void write(const Forest& forest, wire::Forest& out) {
  ValueWriter values(forest.values.get(), *out.mutable_values());
  for (const NodeId id : forest.ids()) {
    const Forest::Node& node = forest.node(id);
    out.add_symbols(plus_one(node.symbol));
    out.add_starts(node.from);
    out.add_ends(node.to);
    out.add_value_names(values.name(node.value));
    out.add_sizes(node.size);
    for (const auto& [rule, parts] : forest.packed_nodes(id)) {
      for (const auto field : {plus_one(rule), plus_one(parts[0]), plus_one(parts[1])})
        out.add_packed_nodes(field);
    }
  }
  for (const NodeId root : forest.roots) out.add_roots(raw(root));
}

/// Copying it meets the limits on its size and depth.
features::Term read_category(const wire::Values::Term& in, const Grammar& grammar) {
  features::Term term;
  for (const std::uint32_t bits : in.cells()) term.push_back({bits});
  if (term.empty()) return term;
  require(grammar.features() != nullptr && is_well_formed(term, grammar.features()->atoms),
          "category");
  features::Heap heap;
  features::TermCopier copier(heap);
  const features::TermView copy = copier.copy(heap.load(term));
  return {copy.begin(), copy.end()};
}

Forest read(const wire::Forest& in, const Grammar& grammar, std::size_t length,
            std::shared_ptr<Values> table) {
  require_columns(in.symbols(), in.starts(), in.ends(), in.value_names(), in.sizes());
  Forest forest;
  if (table == nullptr && !in.values().rows().empty()) table = std::make_shared<Values>();
  forest.values = table;
  const ValueReader values(in.values(), grammar, table.get());
  for (int i = 0; i < in.symbols_size(); ++i) {
    forest.add_node(minus_one<Symbol>(in.symbols(i)), in.starts(i), in.ends(i),
                    values[in.value_names(i)]);
  }
  const auto node = [&](std::uint32_t number) {
    require(number <= forest.node_count(), "forest");
    return minus_one<NodeId>(number);
  };
  auto rest = numbers(in.packed_nodes());
  std::vector<Forest::PackedNode> packed_nodes;
  for (int i = 0; i < in.sizes_size(); ++i) {
    require(in.sizes(i) <= rest.size() / 3, "forest");
    for (packed_nodes.clear(); packed_nodes.size() < in.sizes(i); rest = rest.subspan(3)) {
      packed_nodes.push_back({minus_one<RuleId>(rest[0]), {node(rest[1]), node(rest[2])}});
    }
    forest.set_ordered_packed_nodes(static_cast<NodeId>(i), packed_nodes);
  }
  for (const std::uint32_t root : in.roots()) forest.roots.push_back(id_at<NodeId>(root));
  require_sound(forest, grammar, length);
  return forest;
}

/// `values` may be null.
void write(const Tree& tree, const Values* values, wire::Answer::Piece& written) {
  std::optional<ValueWriter> names;
  if (values != nullptr && !tree.empty() && !values->category(tree.front().value).empty())
    names.emplace(values, *written.mutable_values());
  for (const TreeNode& node : tree) {
    if (names) written.add_value_names(names->name(node.value));
    written.add_symbols(raw(node.symbol));
    written.add_rules(plus_one(node.rule));
    written.add_depths(node.depth);
    written.add_starts(node.from);
    written.add_ends(node.to);
  }
}

Tree read(const wire::Answer::Piece& piece, const Grammar& grammar, std::size_t length,
          Values* values) {
  require_columns(piece.symbols(), piece.rules(), piece.depths(), piece.starts(), piece.ends());
  if (!piece.value_names().empty()) require_columns(piece.symbols(), piece.value_names());
  const ValueReader names(piece.values(), grammar, values);
  Tree tree;
  std::uint32_t open = 0;
  for (int i = 0; i < piece.symbols_size(); ++i) {
    const TreeNode node{id_at<Symbol>(piece.symbols(i)),
                        minus_one<RuleId>(piece.rules(i)),
                        piece.starts(i),
                        piece.ends(i),
                        piece.value_names().empty() ? ValueId{} : names[piece.value_names(i)],
                        piece.depths(i)};
    require(node.depth <= open && (node.depth == 0) == (i == 0), "piece");
    require(node.from <= node.to && node.to <= length, "span");
    require(node.is_word() ? is_word(grammar, node.symbol) && node.from < length
                           : raw(node.rule) < grammar.rule_count() &&
                                 grammar.rule(node.rule).left == node.symbol,
            "piece");
    open = node.is_word() ? node.depth : node.depth + 1;
    tree.push_back(node);
  }
  return tree;
}

void write(const Answers& answers, const Values* values, wire::Answers& out) {
  if (answers.total_weight) {
    out.set_log_total_weight(answers.total_weight->log);
    out.set_diverges(answers.total_weight->diverges.value_or(""));
  }
  for (const Tree& tree : answers.trees) write(tree, values, *out.add_trees());
  out.mutable_log_weights()->Assign(answers.log_weights.begin(), answers.log_weights.end());
}

Answers read(const wire::Answers& in, const Grammar& grammar, std::size_t length,
             const Demand& demand, Values* values) {
  Answers answers;
  if (demand.total_weight) {
    answers.total_weight = {in.log_total_weight(), std::nullopt};
    if (!in.diverges().empty()) answers.total_weight->diverges = in.diverges();
  }
  require(demand.trees != Demand::Trees::forest, "demand");
  if (demand.trees == Demand::Trees::best) require_columns(in.trees(), in.log_weights());
  answers.log_weights.assign(in.log_weights().begin(), in.log_weights().end());
  for (const wire::Answer::Piece& each : in.trees()) {
    const Tree& tree = answers.trees.emplace_back(read(each, grammar, length, values));
    require(!tree.empty() && tree.front().symbol == grammar.start(), "root");
  }
  return answers;
}

}  // namespace

void refuse(const char* what) {
  throw Error(std::string("a message from the network has a bad ") + what);
}

std::uint32_t ValueWriter::name(ValueId value) {
  if (value == ValueId{}) return 0;
  const auto [known, is_new] =
      names_.try_emplace(value, static_cast<std::uint32_t>(out_.rows_size() + 1));
  if (!is_new) return known->second;
  wire::Values::Row& row = *out_.add_rows();
  const std::vector<ValueId> items = values_->items(value);
  const bool has_category =
      std::ranges::any_of(items, [&](ValueId item) { return !values_->category(item).empty(); });
  for (const ValueId item : items) {
    const auto* const word = std::get_if<std::string>(&(*values_)[item]);
    row.add_words(word == nullptr ? "" : *word);
    if (!has_category) continue;
    wire::Values::Term& term = *row.add_categories();
    for (const features::Cell cell : values_->category(item)) term.add_cells(cell.bits);
  }
  return known->second;
}

ValueReader::ValueReader(const wire::Values& in, const Grammar& grammar, Values* values) {
  for (const wire::Values::Row& row : in.rows()) {
    require(values != nullptr, "value");
    ValueId list = none<ValueId>;
    require(row.categories().empty() || row.categories_size() == row.words_size(), "value");
    for (int i = 0; i < row.words_size(); ++i) {
      const std::string& word = row.words(i);
      require(word.empty() || grammar.has_patterns() || grammar.find_word(word), "value");
      const ValueId item = values->intern(
          word.empty() ? Value() : Value(word),
          row.categories().empty() ? features::Term() : read_category(row.categories(i), grammar));
      list = list == none<ValueId> ? item : values->extend(list, item);
    }
    require(list != none<ValueId>, "value");
    ids_.push_back(list);
  }
}

void write(const std::exception_ptr& failure, wire::Failure& out) {
  const FailureText text = describe(failure);
  out.set_message(text.message);
  try {
    std::rethrow_exception(failure);
  } catch (const TimeoutError&) {
    out.set_kind(wire::Failure::TIMEOUT);
  } catch (const CrowdedError&) {
    out.set_kind(wire::Failure::CROWDED);
  } catch (const MemoryError&) {
    out.set_kind(wire::Failure::MEMORY);
  } catch (...) {
    out.set_kind(text.is_limit ? wire::Failure::LIMIT : wire::Failure::ERROR);
  }
}

std::exception_ptr read(const wire::Failure& in) {
  const std::string message = visible(in.message());
  switch (in.kind()) {
    case wire::Failure::LIMIT: return std::make_exception_ptr(LimitError(message));
    case wire::Failure::TIMEOUT: return std::make_exception_ptr(TimeoutError(message));
    case wire::Failure::MEMORY: return std::make_exception_ptr(MemoryError(message));
    case wire::Failure::CROWDED: return std::make_exception_ptr(CrowdedError(message));
    default: return std::make_exception_ptr(Error(message));
  }
}

void write(const MessageCounts& message_counts, wire::MessageCounts& out) {
  out.set_messages(message_counts.messages);
  out.set_anti_messages(message_counts.anti_messages);
  out.set_rejected(message_counts.rejected);
}

MessageCounts read(const wire::MessageCounts& in) {
  return {in.messages(), in.anti_messages(), in.rejected()};
}

Token read_token(std::uint32_t number, const Lexicon& lexicon) {
  require(lexicon.has(id_at<Token>(number)), "word");
  return id_at<Token>(number);
}

void write(const Demand& wanted, wire::Demand& out) {
  // A chart cannot be kept for another machine.
  const Demand demand = wanted.trees == Demand::Trees::later ? Demand() : wanted;
  out.set_trees(static_cast<std::uint32_t>(demand.trees));
  out.set_most(demand.most);
  out.set_count(demand.count);
  out.set_total_weight(demand.total_weight);
  out.set_alignment(demand.alignment);
}

Demand read(const wire::Demand& in) {
  require(in.trees() <= static_cast<std::uint32_t>(Demand::Trees::forest), "demand");
  Demand demand{static_cast<Demand::Trees>(in.trees()), in.most(), in.count(), in.total_weight()};
  demand.alignment = in.alignment();
  return demand;
}

void write(const ParseResult& result, wire::ParseResult& out) {
  if (result.failure) {
    write(result.failure, *out.mutable_failure());
    return;
  }
  if (result.moves) write_moves(*result.moves, out);
  out.set_status(static_cast<std::uint32_t>(result.status));
  out.set_count(result.count);
  out.set_viable(result.viable_prefix.length);
  for (const Symbol word : result.viable_prefix.next) out.add_next(raw(word));
  out.set_may_end(result.viable_prefix.may_end);
  write(result.message_counts, *out.mutable_message_counts());
  out.set_steps(result.steps);
  if (result.answers) write(*result.answers, result.forest.values.get(), *out.mutable_answers());
  if (!result.forest.roots.empty()) write(result.forest, *out.mutable_forest());
  if (out.ByteSizeLong() < limits::message_bytes / 2) return;
  out.Clear();
  write(std::make_exception_ptr(
            LimitError("the forest is too large to send; a query for the count needs none")),
        *out.mutable_failure());
}

ParseResult read(const wire::ParseResult& in, const Grammar& grammar, std::size_t length,
                 const Demand& demand, const wire::Answer* with_pieces) {
  if (in.has_failure()) return {.failure = read(in.failure())};
  if (demand.alignment) return {.length = length, .moves = read_moves(in, grammar, length)};
  require(in.status() <= static_cast<std::uint32_t>(Status::dead) && in.viable() <= length,
          "status");
  ParseResult result{.length = length,
                     .status = static_cast<Status>(in.status()),
                     .count = in.count(),
                     .viable_prefix = {in.viable(), {}, in.may_end()},
                     .message_counts = read(in.message_counts()),
                     .steps = in.steps()};
  const bool complete = result.status == Status::complete;
  const bool numeral =
      !in.count().empty() && in.count().find_first_not_of("0123456789") == std::string::npos;
  const bool uncounted = in.count().empty() && in.has_answers() && !demand.count;
  require((numeral || uncounted || in.count() == infinite_count) && complete == (in.count() != "0"),
          "count");
  for (const std::uint32_t word : in.next()) {
    require(is_word(grammar, result.viable_prefix.next.emplace_back(id_at<Symbol>(word))), "word");
  }
  const auto values = grammar.features() == nullptr ? nullptr : std::make_shared<Values>();
  result.forest.values = values;
  if (with_pieces != nullptr)
    result.pieces = read_pieces(*with_pieces, grammar, length, values.get());
  if (in.has_answers()) {
    require(complete, "status");
    result.answers = read(in.answers(), grammar, length, demand, values.get());
    result.answers->count = result.count;
  }
  if (in.has_answers() || !demand.needs_forest()) return result;
  result.forest = read(in.forest(), grammar, length, values);
  require(complete != result.forest.roots.empty(), "root");
  return result;
}

void write(const std::vector<Piece>& pieces, const Values* values, wire::Answer& out) {
  for (const Piece& piece : pieces) {
    wire::Answer::Piece& written = *out.add_pieces();
    written.set_start(piece.from);
    write(piece.tree, values, written);
  }
}

std::vector<Piece> read_pieces(const wire::Answer& in, const Grammar& grammar, std::size_t length,
                               Values* values) {
  std::vector<Piece> pieces;
  for (const wire::Answer::Piece& piece : in.pieces()) {
    pieces.push_back({piece.start(), read(piece, grammar, length, values)});
    require(piece.start() < length, "piece");
  }
  return pieces;
}

}  // namespace troupe::detail::cluster
