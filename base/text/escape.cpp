#include "base/text/escape.hpp"

#include "base/text/unicode.hpp"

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

std::string csv_field(std::string_view text) {
  std::string field = "\"";
  if (text.find_first_of("=+-@") == 0) field += '\'';
  for (const char byte : visible(text)) field.append(byte == '"' ? 2 : 1, byte);
  return field + '"';
}

}  // namespace troupe::detail
