// Prints the results of `parse` and `intersect` in the format that the settings ask for.

#pragma once

#include <functional>
#include <string>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "base/limits/budget.hpp"

namespace troupe::cli {

class Printer {
 public:
  struct Subject {
    const Result& result;
    std::string place;
    std::function<std::string()> title;  ///< called only by the formats that need it
    const Recovery* recovery = nullptr;
  };

  Printer(const Settings& settings, Console& console)
      : settings_(settings), format_(settings.format), console_(console) {}

  /// What `print` needs to know of a sentence.
  Query query() const;
  void print(const Subject& subject);
  /// Prints one tree that is not the subject's own. Returns false if the format has no place for
  /// it.
  bool print_tree(const std::string& caption, const Tree& tree);
  /// Runs `work`. If that fails, it says why after `place`, and keeps its place in the output.
  Exit guard(const std::string& place, const std::function<Exit()>& work,
             const std::function<Json()>& head);
  void finish();

 private:
  void note_endless(const Subject& subject);
  void print_json(const Subject& subject);
  void print_trees(const Subject& subject);
  void print_pictures(const Subject& subject);
  void print_sentences(const Forest& forest);
  void draw(const std::string& caption, const Tree& tree);
  void emit_line(std::string_view text);
  void emit(std::string_view text);

  const Settings& settings_;
  std::string_view format_;
  Console& console_;
  /// For all trees of a subject together, while the library limits each call.
  const detail::Budget::Limits limits_{settings_.options.timeout};
  detail::Budget budget_{limits_};
  std::size_t emitted_ = 0;  // for this subject
  bool in_list_ = false;     // whether a JSON object's trees are begun and not ended
  SvgPage page_;
};

}  // namespace troupe::cli
