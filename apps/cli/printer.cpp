#include "apps/cli/printer.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/text/unicode.hpp"

namespace troupe::cli {

Query Printer::query() const {
  Query query{Query::Scope::trees, settings_.trees(), true, settings_.prints_json(),
              settings_.recover};
  if (format_ == "count") query.scope = Query::Scope::count;
  if (format_ == "forest" || format_ == "dot") query.scope = Query::Scope::forest;
  if (format_ == "trees" && query.trees.most != 0)
    query.count = console_.is_terminal() && !query.trees.best;
  return query;
}

void Printer::print(const Subject& subject) {
  budget_ = detail::Budget(limits_);
  const Forest forest = subject.result.forest();
  if (format_ == "count") {
    console_.print(forest.count() + '\n');
  } else if (format_ == "forest") {
    console_.print(to_listing(forest));
    console_.print("\n");
  } else if (format_ == "dot") {
    console_.print(to_dot(forest, subject.title()));
  } else if (format_ == "grammar") {
    console_.print(to_notation(forest));
  } else if (format_ == "sentences") {
    print_sentences(forest);
  } else {
    note_endless(subject);
    if (settings_.prints_json()) return print_json(subject);
    format_ == "trees" ? print_trees(subject) : print_pictures(subject);
  }
}

bool Printer::print_tree(const std::string& caption, const Tree& tree) {
  if (format_ == "svg" || format_ == "pretty") {
    draw(caption, tree);
  } else if (format_ == "trees") {
    emit_line(tree.str());
    console_.print("\n");
  } else {
    return false;
  }
  return true;
}

Exit Printer::guard(const std::string& place, const std::function<Exit()>& work,
                    const std::function<Json()>& head) {
  emitted_ = 0;
  budget_ = detail::Budget(limits_);
  try {
    return work();
  } catch (const StoppedBySignal&) {
    throw;
  } catch (const OutputError&) {
    throw;
  } catch (...) {
    check_interrupt();
    std::string message;
    const Exit status = describe(std::current_exception(), message);
    console_.report(place + message);
    if (std::exchange(in_list_, false)) {
      console_.print(R"(],"failure":)" + protocol::json_text(message) + "}\n");
    } else if (settings_.prints_json()) {
      Json object = head();
      object["failure"] = message;
      console_.print(json_line(object));
    } else if (format_ != "svg" && format_ != "dot") {
      console_.print(format_ == "count" ? "?\n" : "\n");
    }
    return status;
  }
}

void Printer::finish() {
  if (format_ == "svg") console_.print(page_.str());
}

void Printer::note_endless(const Subject& subject) {
  if (settings_.trees().most == 0 && subject.result.forest().count() == "inf")
    console_.report(subject.place +
                    ": the trees are endless; these are all that do not go round a cycle");
}

void Printer::print_json(const Subject& subject) {
  const auto write = [&](std::string_view text) {
    emit(text);
    in_list_ = true;
  };
  write_json(subject.result, write,
             {settings_.trees(), subject.recovery, with_flags, format_ == "ast"});
  in_list_ = false;
}

void Printer::print_trees(const Subject& subject) {
  const Forest forest = subject.result.forest();
  TreeCursor trees = forest.list(settings_.trees());
  std::size_t printed = 0;
  for (; const std::optional<Tree> tree = trees.next(); ++printed) emit_line(tree->str());
  if (console_.is_terminal() && settings_.max_trees != 0 && settings_.best == 0 &&
      subject.result.status() == Status::complete && forest.count() != std::to_string(printed)) {
    console_.report(fmt::format("{}: these are {} of {} trees; --max-trees shows more",
                                subject.place, printed, forest.count()));
  }
  console_.print("\n");
}

void Printer::print_pictures(const Subject& subject) {
  const std::string title = subject.title();
  const Forest forest = subject.result.forest();
  TreeCursor trees = forest.list(settings_.trees());
  std::size_t drawn = 0;
  while (const std::optional<Tree> tree = trees.next()) {
    const std::string weight =
        settings_.best == 0 ? "" : fmt::format(", log weight {:.6g}", trees.log_weights().back());
    const std::string which = fmt::format("tree {} of {}", ++drawn, forest.count());
    draw(fmt::format("{} ({}{})", title, forest.count() == "0" ? "recovered" : which, weight),
         *tree);
  }
  if (format_ == "svg" && drawn == 0) page_.add_caption(title + " (no parse)");
}

void Printer::print_sentences(const Forest& forest) {
  forest.sentences(settings_.trees(), [&](const std::string& sentence) {
    emit_line(sentence);
    console_.flush();  // finding the next one may take long
  });
  if (settings_.intersection.lattices.size() > 1) console_.print("\n");
}

void Printer::draw(const std::string& caption, const Tree& tree) {
  if (format_ == "svg") page_.add_tree(tree, caption);
  emit(format_ == "svg" ? "" : caption + "\n\n" + to_pretty(tree, console_.columns()) + '\n');
}

void Printer::emit_line(std::string_view text) {
  emit(console_.is_terminal() ? std::string_view(detail::visible(text)) : text);
  console_.print("\n");
}

/// For output that may have no end. The time that it waits for its reader does not count.
void Printer::emit(std::string_view text) {
  if (++emitted_ > 2) budget_.check();
  const detail::Budget::Seconds before = budget_.spent();
  console_.print(text);
  budget_.extend(budget_.spent() - before);
  check_interrupt();
}

}  // namespace troupe::cli
