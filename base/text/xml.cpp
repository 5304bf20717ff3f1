#include "base/text/xml.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/metering.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

pugi::xml_parse_result parse_xml(std::string& text, pugi::xml_document& document) {
  // The library allocates unseen: a node for each tag, and an attribute for each equals sign.
  const auto count = [&](char sign) {
    return static_cast<std::size_t>(std::ranges::count(text, sign));
  };
  if (text.size() > 4096) check_room_for_bytes(64 * count('<') + 40 * count('='));
  return document.load_buffer_inplace(text.data(), text.size(), pugi::parse_default,
                                      pugi::encoding_utf8);
}

void refuse_xml(const std::string& name, std::size_t line, std::string_view cause) {
  throw Error(fmt::format("{}:{}: the XML is broken or cut short: {}", name, line, cause));
}

Xml::Xml(std::string text, std::string name) : name_(std::move(name)), text_(std::move(text)) {
  for (auto end = text_.find('\n'); end != std::string::npos; end = text_.find('\n', end + 1)) {
    line_ends_.push_back(static_cast<std::ptrdiff_t>(end));
  }
  const pugi::xml_parse_result result = parse_xml(text_, document_);
  if (result.status != pugi::status_ok)
    refuse_xml(name_, line_at(result.offset), folded(result.description()));
}

std::uint32_t Xml::line_at(std::ptrdiff_t offset) const {
  const auto before = std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin();
  return static_cast<std::uint32_t>(std::min(before + 1, std::ssize(line_ends_)));
}

void Xml::refuse(const pugi::xml_node& node, std::string_view cause) const {
  refuse_at(name_, line(node), cause);
}

std::string_view Xml::tag(const pugi::xml_node& node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

}  // namespace troupe::detail
