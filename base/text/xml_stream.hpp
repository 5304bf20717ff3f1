// Reads an XML document of any size in the memory of one of its small elements.
//
// The root and some of its children are only entered. Each other element is cut out of the stream
// by its tags, and pugixml parses it.

#pragma once

#include <cstddef>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/line_reader.hpp"

namespace troupe::detail {

class XmlStream {
 public:
  struct Part {
    pugi::xml_node node;  ///< valid until the next part; one that is entered has no children
    std::size_t depth;    ///< 0 for the root
    std::size_t line;
  };

  /// Reads what is left of `input`, and enters the root's children that are called `entered`.
  XmlStream(LineReader& input, std::string entered);

  /// Nothing at the end. Throws `Error`, with the line, if the text is not XML.
  std::optional<Part> next();

 private:
  enum class Markup { start_tag, end_tag, empty_tag, other };

  bool find_markup(bool keeps_text);
  Markup take_markup();
  void take_past(std::string_view close);
  void take_tag(bool is_declaration);
  void take_content();
  void leave();
  bool read_more();
  void drop_taken();
  Part parse();
  [[noreturn]] void refuse(std::size_t at, std::string_view cause) const;

  LineReader& input_;
  std::string entered_;
  std::string text_;
  std::size_t begin_ = 0;  // of the part that is being taken
  std::size_t at_ = 0;
  std::size_t line_;  // of `begin_`
  std::vector<std::string> open_;
  bool had_root_ = false;
  std::string element_;  // the document points into it
  pugi::xml_document document_;
};

}  // namespace troupe::detail
