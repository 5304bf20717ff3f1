// What a grammar makes of some words.

#pragma once

#include <string_view>

namespace troupe {

enum class Status {
  complete,    ///< they are a sentence
  incomplete,  ///< some continuation would make them one
  dead,        ///< none would
};

constexpr std::string_view to_string(Status status) {
  if (status == Status::complete) return "complete";
  return status == Status::incomplete ? "incomplete" : "dead";
}

}  // namespace troupe
