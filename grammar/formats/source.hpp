// The source files of a grammar, kept so that a cluster node can be sent exactly the same texts.

#pragma once

#include <map>
#include <memory>
#include <string>

#include "grammar/formats/reader.hpp"
#include "grammar/model/language.hpp"
#include "grammar/precedence/precedence.hpp"

namespace troupe::detail {

struct TextFile {
  std::string name;
  std::string text;  ///< in clean lines
};

struct GrammarSource {
  /// Takes the files that the grammar needs from `siblings`, or else from `others`, and keeps them.
  std::shared_ptr<const Language> read(const SiblingFiles& others = {}) {
    const auto recording = [&](const std::string& wanted) -> std::optional<std::string> {
      if (siblings.contains(wanted)) return siblings[wanted];
      auto found = others ? others(wanted) : std::nullopt;
      if (found) siblings[wanted] = *found;
      return found;
    };
    return language_of(
        with_precedence(read_grammar(file.name, file.text, start, recording, precedence, tagged)));
  }

  std::shared_ptr<const Language> language_of(Grammar rules) const {
    return std::make_shared<Language>(std::move(rules), WordMatching{ignore_case, tagged, unknown});
  }

  TextFile file;
  std::string start;
  bool ignore_case = false;
  bool precedence = true;
  bool tagged = false;
  std::vector<std::string> unknown;
  std::map<std::string, std::string> siblings;
};

}  // namespace troupe::detail
