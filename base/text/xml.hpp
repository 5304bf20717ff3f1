// Parses an XML document with pugixml, and finds its elements' line numbers for error messages.

#pragma once

#include <cstdint>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace troupe::detail {

/// `document` then points into `text`. No entity that the text defines is expanded, and no other
/// file is loaded.
pugi::xml_parse_result parse_xml(std::string& text, pugi::xml_document& document);
[[noreturn]] void refuse_xml(const std::string& name, std::size_t line, std::string_view cause);

class Xml {
 public:
  /// `text` is clean lines. Throws `Error`, naming `name` and the line, if it is not XML.
  Xml(std::string text, std::string name);

  pugi::xml_node root() const { return document_.document_element(); }
  std::uint32_t line(const pugi::xml_node& node) const { return line_at(node.offset_debug()); }
  [[noreturn]] void refuse(const pugi::xml_node& node, std::string_view cause) const;

  /// An element's name without its namespace.
  static std::string_view tag(const pugi::xml_node& node);

 private:
  std::uint32_t line_at(std::ptrdiff_t offset) const;

  std::string name_;
  std::string text_;  // the document points into it
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
};

}  // namespace troupe::detail
