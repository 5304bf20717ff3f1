// Escapes users' text for DOT, XML and CSV output.

#pragma once

#include <string>
#include <string_view>

namespace troupe::detail {

/// `text` as a DOT string, quotes included.
std::string dot_string(std::string_view text);
/// `text` as the content or an attribute of an XML element.
std::string xml_text(std::string_view text);
/// `text` as a CSV field. One that a spreadsheet would take for a formula gets a leading `'`.
std::string csv_field(std::string_view text);

}  // namespace troupe::detail
