// What the command line and a configuration file ask for.

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "troupe/options.hpp"

namespace troupe::cli {

struct Settings {
  std::string grammar;
  std::string start;
  std::string encoding;
  std::string filter;
  std::vector<std::string> files;
  std::vector<std::string> texts;
  Options options;
  std::string format;  ///< one of the command's own formats
  std::size_t max_trees = 10;
  std::size_t best = 0;  ///< 0 if not asked for
  bool stats = false;
};

}  // namespace troupe::cli
