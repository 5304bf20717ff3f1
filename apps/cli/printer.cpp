#include "apps/cli/printer.hpp"

#include <fmt/format.h>

#include <utility>

#include "forest/queries/counter.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/listing.hpp"
#include "forest/render/pretty.hpp"
#include "base/text/unicode.hpp"
#include "runtime/api/json_output.hpp"

namespace troupe::cli {

detail::Demand Printer::demand() const {
  if (format_ == "count") return detail::Demand::count_only();
  if (format_ == "forest" || format_ == "dot") return {};
  const bool best = settings_.best > 0;
  const bool counted = format_ != "trees" || (console_.is_terminal() && !best);
  return detail::Demand::listing(best ? settings_.best : settings_.max_trees, best, counted,
                                 format_ == "json");
}

void Printer::print(const Subject& subject) {
  budget_ = detail::Budget(limits_);
  if (format_ == "count") {
    console_.print(subject.count + '\n');
  } else if (format_ == "trees") {
    print_trees(subject);
  } else if (format_ == "json") {
    const Json head = subject.head();
    Selection trees = select(subject);
    write_result(head, subject.labels, trees, [&](std::string_view text) {
      emit(text);
      in_list_ = true;
    });
    in_list_ = false;
  } else if (format_ == "forest") {
    console_.print(detail::Listing(subject.labels, subject.forest).text() + '\n');
  } else if (format_ == "dot") {
    console_.print(detail::Listing(subject.labels, subject.forest).dot(subject.title()));
  } else {
    print_pictures(subject);
  }
}

bool Printer::print_tree(const std::string& caption, const detail::Labels& labels,
                         const detail::Tree& tree) {
  if (format_ == "svg" || format_ == "pretty") {
    draw(caption, labels, tree);
  } else if (format_ == "trees") {
    const std::string text = brackets(labels, tree);
    emit((console_.is_terminal() ? detail::visible(text) : text) + "\n\n");
  } else {
    return false;
  }
  return true;
}

Exit Printer::guard(const std::string& place, const std::function<Exit()>& work,
                    const std::function<Json()>& head) {
  emitted_ = 0;
  try {
    return work();
  } catch (const Stopped&) {
    throw;
  } catch (const OutputError&) {
    throw;
  } catch (...) {
    std::string message;
    const Exit status = describe(std::current_exception(), message);
    console_.report(place + message);
    if (std::exchange(in_list_, false)) {
      console_.print(R"(],"failure":)" + report::json_text(message) + "}\n");
    } else if (format_ == "json") {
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
  if (format_ == "svg") console_.print(sheet_.svg());
}

Selection Printer::select(const Subject& subject) {
  const bool best = settings_.best > 0;
  if (!best && settings_.max_trees == 0 && subject.count == detail::infinite_count) {
    console_.report(subject.place +
                    ": the trees are endless; these are all that do not go round a cycle");
  }
  return {subject.labels.grammar,
          subject.forest,
          subject.count,
          {best ? settings_.best : settings_.max_trees, best},
          subject.extract};
}

void Printer::print_trees(const Subject& subject) {
  Selection trees = select(subject);
  while (const detail::Tree* const tree = trees.next()) {
    const std::string text = brackets(subject.labels, *tree);
    emit((console_.is_terminal() ? detail::visible(text) : text) + '\n');
  }
  if (console_.is_terminal() && settings_.max_trees != 0 && settings_.best == 0 &&
      subject.count != std::to_string(trees.taken())) {
    console_.report(fmt::format("{}: these are {} of {} trees; --max-trees shows more",
                                subject.place, trees.taken(), subject.count));
  }
  console_.print("\n");
}

void Printer::print_pictures(const Subject& subject) {
  const std::string title = subject.title();
  Selection trees = select(subject);
  while (const detail::Tree* const tree = trees.next()) {
    const std::string weight =
        settings_.best == 0 ? "" : fmt::format(", log weight {:.6g}", trees.log_weights().back());
    const auto caption =
        fmt::format("{} (tree {} of {}{})", title, trees.taken(), subject.count, weight);
    draw(caption, subject.labels, *tree);
  }
  if (format_ == "svg" && trees.taken() == 0) sheet_.add_caption(title + " (no parse)");
}

void Printer::draw(const std::string& caption, const detail::Labels& labels,
                   const detail::Tree& tree) {
  if (format_ == "svg") sheet_.add_tree(caption, labels, tree);
  emit(format_ == "svg" ? "" : caption + "\n\n" + pretty(labels, tree, console_.columns()) + '\n');
}

/// For output that may have no end.
void Printer::emit(std::string_view text) {
  // A few trees are never refused.
  if (++emitted_ % 32 == 0) budget_.check();
  console_.print(text);
  Console::check_interrupt();
}

}  // namespace troupe::cli
