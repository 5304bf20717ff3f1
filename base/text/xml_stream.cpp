#include "base/text/xml_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/xml.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// With its namespace.
std::string_view name_in(std::string_view tag) {
  tag.remove_prefix(tag.starts_with("</") ? 2 : 1);
  return tag.substr(0, tag.find_first_of(" \t\n/>"));
}

std::size_t line_ends_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count(text, '\n'));
}

}  // namespace

XmlStream::XmlStream(LineReader& input, std::string entered)
    : input_(input), entered_(std::move(entered)), line_(input.line() + 1) {}

std::optional<XmlStream::Part> XmlStream::next() {
  while (find_markup(false)) {
    drop_taken();
    const Markup markup = take_markup();
    if (markup == Markup::end_tag) leave();
    if (markup == Markup::end_tag || markup == Markup::other) continue;
    had_root_ = true;
    const std::string name(name_in(std::string_view(text_).substr(begin_)));
    const bool enters =
        markup == Markup::start_tag &&
        (open_.empty() || (open_.size() == 1 && name.substr(name.find(':') + 1) == entered_));
    if (markup == Markup::start_tag && !enters) take_content();
    element_.assign(text_, begin_, at_ - begin_);
    if (enters) element_.insert(element_.size() - 1, "/");
    const Part part = parse();
    if (enters) open_.push_back(name);
    return part;
  }
  if (!open_.empty()) refuse(at_, fmt::format("<{}> is not closed", visible(open_.back())));
  if (!had_root_) refuse(at_, "it has no element");
  return std::nullopt;
}

/// Goes to the next `<`, if there is one.
bool XmlStream::find_markup(bool keeps_text) {
  for (;;) {
    at_ = std::min(text_.find('<', at_), text_.size());
    if (at_ < text_.size()) return true;
    if (!keeps_text) drop_taken();
    if (!read_more()) return false;
  }
}

XmlStream::Markup XmlStream::take_markup() {
  constexpr std::string_view data_mark = "<![CDATA[";
  while (text_.size() - at_ < data_mark.size() && read_more()) {
  }
  const std::string_view rest = std::string_view(text_).substr(at_);
  const char second = text_[at_ + 1];
  if (second == '?') {
    take_past("?>");
  } else if (second == '!' && (rest.starts_with("<!--") || rest.starts_with(data_mark))) {
    take_past(rest[2] == '-' ? "-->" : "]]>");
  } else {
    take_tag(second == '!');
  }
  if (second == '?' || second == '!') return Markup::other;
  if (second == '/') return Markup::end_tag;
  return text_[at_ - 2] == '/' ? Markup::empty_tag : Markup::start_tag;
}

void XmlStream::take_past(std::string_view close) {
  for (++at_;;) {
    if (const std::size_t found = text_.find(close, at_); found != std::string::npos) {
      at_ = found + close.size();
      return;
    }
    at_ = std::max(at_ + close.size(), text_.size() + 1) - close.size();
    if (!read_more()) refuse(begin_, fmt::format("a {} is missing", close));
  }
}

/// A document type's own declarations begin at its `[`, and are taken one by one.
void XmlStream::take_tag(bool is_declaration) {
  for (;;) {
    at_ += std::strcspn(text_.c_str() + at_, is_declaration ? "\"'>[" : "\"'>");
    const char mark = text_[at_];
    if (mark == '>' || mark == '[') break;
    if (mark != '\0') {
      take_past({&mark, 1});
    } else if (!read_more()) {
      refuse(at_, "a > is missing");
    }
  }
  ++at_;
}

void XmlStream::take_content() {
  for (std::size_t depth = 1; depth > 0;) {
    if (!find_markup(true)) {
      refuse(begin_, fmt::format("<{}> is not closed",
                                 visible(name_in(std::string_view(text_).substr(begin_)))));
    }
    const std::size_t tag = at_ - begin_;
    const Markup markup = take_markup();
    if (markup == Markup::start_tag) ++depth;
    if (markup != Markup::end_tag) continue;
    // pugixml then names the tag that is not closed, and the rest of the file is not read in vain.
    const std::string_view whole = std::string_view(text_).substr(begin_);
    if (--depth > 0 && name_in(whole.substr(tag)) == open_.back()) return;
  }
}

void XmlStream::leave() {
  if (open_.empty() || name_in(std::string_view(text_).substr(begin_)) != open_.back())
    refuse(begin_, "start-end tags mismatch");
  open_.pop_back();
}

bool XmlStream::read_more() {
  text_.erase(0, begin_);
  at_ -= std::exchange(begin_, 0);
  if (text_.size() > limits::line_bytes) {
    throw LimitError(fmt::format("{}:{}: the element is past the limit of {} MiB", input_.name(),
                                 line_, limits::line_bytes >> 20U));
  }
  return input_.append_block(text_);
}

void XmlStream::drop_taken() {
  line_ += line_ends_in(std::string_view(text_).substr(begin_, at_ - begin_));
  begin_ = at_;
}

XmlStream::Part XmlStream::parse() {
  const pugi::xml_parse_result result = parse_xml(element_, document_);
  if (result.status != pugi::status_ok)
    refuse(std::min(begin_ + static_cast<std::size_t>(result.offset), at_),
           folded(result.description()));
  return {document_.document_element(), open_.size(), line_};
}

void XmlStream::refuse(std::size_t at, std::string_view cause) const {
  const std::size_t line =
      line_ + line_ends_in(std::string_view(text_).substr(begin_, at - begin_));
  // The end of the file is on its last line.
  const bool past_end = at == text_.size() && !input_.cut_off() && line > 1;
  refuse_xml(input_.name(), past_end ? line - 1 : line, cause);
}

}  // namespace troupe::detail
