// Prints a forest in the format that the settings ask for.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/limits/budget.hpp"
#include "forest/render/labels.hpp"
#include "forest/render/tree_svg.hpp"
#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "base/text/json.hpp"
#include "forest/queries/tree_selection.hpp"

namespace troupe::cli {

class Printer {
 public:
  /// What was parsed. The two functions are called only by the formats that need them.
  struct Subject {
    std::string place;
    const detail::Forest& forest;
    const std::string& count;
    const std::optional<detail::Extract>& extract;  ///< in place of the forest
    detail::Labels labels;
    std::function<std::string()> title;
    std::function<Json()> head;
  };

  /// Listing a sentence's trees is within `limits` of its own.
  Printer(const Settings& settings, Console& console, detail::Budget::Limits limits)
      : settings_(settings), format_(settings.format), console_(console), limits_(limits) {}

  /// What `print` needs to know of a sentence.
  detail::Demand demand() const;
  void print(const Subject& subject);
  /// Prints one tree that is not the subject's own. Returns false if the format has no place for
  /// it.
  bool print_tree(const std::string& caption, const detail::Labels& labels,
                  const detail::Tree& tree);
  /// Runs `work`. If that fails, it says why after `place`, and keeps its place in the output.
  Exit guard(const std::string& place, const std::function<Exit()>& work,
             const std::function<Json()>& head);
  void finish();

 private:
  Selection select(const Subject& subject);
  void print_trees(const Subject& subject);
  void print_pictures(const Subject& subject);
  void draw(const std::string& caption, const detail::Labels& labels, const detail::Tree& tree);
  void emit(std::string_view text);

  const Settings& settings_;
  std::string_view format_;
  Console& console_;
  detail::Budget::Limits limits_;
  detail::Budget budget_;
  std::size_t emitted_ = 0;  // for this subject
  bool in_list_ = false;     // whether a JSON object's trees are begun and not ended
  detail::TreeSheet sheet_;
};

}  // namespace troupe::cli
