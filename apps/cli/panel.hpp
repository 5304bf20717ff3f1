// What `live` shows below the line that is being typed, and what Tab adds to it.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "apps/cli/loading.hpp"

namespace troupe::cli {

struct Line {
  std::string text;
  std::size_t cursor;       ///< in bytes
  bool is_entered = false;  ///< so that its last word is finished
};

struct Panel {
  Status status = Status::dead;
  std::string summary;  ///< stands after the status
  std::string parse_label;
  std::string parse;
  std::string goals;  ///< with their probabilities
  std::string plan;   ///< the likeliest
  std::string here;   ///< the words that can stand at the cursor
  std::string next;   ///< those that can follow the line
};

class PanelMaker {
 public:
  explicit PanelMaker(LoadedParser& loaded);

  /// Nothing if `give_up` says so before the parse is done. The next call then overtakes that work.
  std::optional<Panel> make(const Line& line, const std::function<bool()>& give_up);
  /// What all words that can stand at the cursor go on with, and a space if there is only one.
  std::string completion(const Line& line, const std::function<bool()>& give_up);

 private:
  std::optional<Result> ask(const std::string& text, Question question,
                            const std::function<bool()>& give_up);
  void add_goals(Panel& panel, const Line& line, const Result& parsed,
                 const std::function<bool()>& give_up);
  bool may_have_space(const std::string& text, const std::function<bool()>& give_up);

  LoadedParser& loaded_;
  Tokens tokens_;
  bool shows_goals_ = false;
  bool shows_plan_ = false;
  Session session_;
};

}  // namespace troupe::cli
