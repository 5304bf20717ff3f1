#include "grammar/text/escape.hpp"

#include "grammar/text/unicode.hpp"

namespace troupe::detail {

std::string dot_string(std::string_view text) {
  std::string escaped = "\"";
  for (const char byte : visible(text)) {
    if (byte == '"' || byte == '\\') escaped += '\\';
    escaped += byte;
    // Graphviz expands entities in labels.
    if (byte == '&') escaped += "amp;";
  }
  return escaped + '"';
}

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char byte : visible(text)) {
    switch (byte) {
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '&': escaped += "&amp;"; break;
      case '"': escaped += "&quot;"; break;
      default: escaped += byte;
    }
  }
  return escaped;
}

}  // namespace troupe::detail
