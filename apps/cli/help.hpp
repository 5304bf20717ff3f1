// The layout of `--help`: a command's options under their topics.

#pragma once

#include <CLI/App.hpp>
#include <memory>

namespace troupe::cli {

std::shared_ptr<CLI::FormatterBase> help_formatter();

}  // namespace troupe::cli
