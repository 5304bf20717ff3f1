// All that a language is made from, read once, so that another machine can make the same.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "grammar/model/language.hpp"
#include "grammar/formats/reader.hpp"

namespace troupe::detail {

struct Source {
  /// Takes the files that the grammar needs from `neighbours`, or else from `others`, and keeps
  /// them.
  std::shared_ptr<const Language> read(const Neighbours& others = {}) {
    const auto recording = [&](const std::string& wanted) -> std::optional<std::string> {
      if (neighbours.contains(wanted)) return neighbours[wanted];
      auto found = others ? others(wanted) : std::nullopt;
      if (found) neighbours[wanted] = *found;
      return found;
    };
    return std::make_shared<Language>(
        read_grammar(LineReader::of_text(text, name), start, recording), ignore_case);
  }

  std::string name;
  std::string text;
  std::string start;
  bool ignore_case = false;
  std::map<std::string, std::string> neighbours;
};

}  // namespace troupe::detail
