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
  std::size_t cursor;  ///< in bytes
};

struct Panel {
  Status status = Status::dead;
  std::string summary;  ///< stands after the status
  std::string parse_label;
  std::string parse;
  std::string words_label;
  std::string words;
};

class PanelMaker {
 public:
  explicit PanelMaker(LoadedParser& loaded)
      : loaded_(loaded), whole_(loaded.parser().session()), before_(loaded.parser().session()) {}

  /// Nothing if `give_up` says so before the parse is done. The next call then overtakes that work.
  std::optional<Panel> make(const Line& line, const std::function<bool()>& give_up);
  /// What all words that can stand at the cursor go on with, and a space if there is only one.
  std::string completion(const Line& line, const std::function<bool()>& give_up);

 private:
  std::optional<Result> ask(Session& sentence, Question question,
                            const std::function<bool()>& give_up);
  std::optional<std::vector<std::string>> candidates(const Line& line,
                                                     const std::function<bool()>& give_up);

  LoadedParser& loaded_;
  Session whole_;
  Session before_;  // the words before the one at the cursor
};

}  // namespace troupe::cli
