// What `live` shows below the line that is being typed, and what Tab adds to it.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "apps/cli/loading.hpp"
#include "runtime/api/live_sentence.hpp"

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
  explicit PanelMaker(LoadedEngine& loaded)
      : loaded_(loaded),
        whole_(loaded.language(), loaded.backend().make_driver()),
        before_(loaded.language(), loaded.backend().make_driver()) {}

  /// Nothing if `give_up` says so before the parse is done. The next call then overtakes that work.
  std::optional<Panel> make(const Line& line, const std::function<bool()>& give_up);
  /// What all words that can stand at the cursor go on with, and a space if there is only one.
  std::string completion(const Line& line, const std::function<bool()>& give_up);

 private:
  std::optional<detail::Snapshot> ask(detail::LiveSentence& sentence, detail::Question question,
                                      const std::function<bool()>& give_up);
  std::optional<std::vector<std::string>> candidates(const Line& line,
                                                     const std::function<bool()>& give_up);

  LoadedEngine& loaded_;
  detail::LiveSentence whole_;
  detail::LiveSentence before_;  // the words before the one at the cursor
};

}  // namespace troupe::cli
