#include "base/text/json.hpp"

#include "base/text/bytes.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {

namespace {

bool needs_no_escape(std::string_view text) {
  return none_of_eight(text, [](std::uint64_t eight) {
    return any_below(eight, ' ') | any_equal(eight, '"') | any_equal(eight, '\\') |
           any_equal(eight, 0x7F) | (eight & high_bits);
  });
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): results are shallow
void append_json(std::string& text, const Json& value) {
  if (value.is_string() && needs_no_escape(value.get_ref<const std::string&>())) {
    text.append(1, '"').append(value.get_ref<const std::string&>()) += '"';
  } else if (value.is_structured() && !value.empty()) {
    char before = value.is_array() ? '[' : '{';
    for (auto item = value.begin(); item != value.end(); ++item) {
      text += std::exchange(before, ',');
      if (value.is_object()) {
        append_json_string(text, item.key());
        text += ':';
      }
      append_json(text, *item);
    }
    text += value.is_array() ? ']' : '}';
  } else {
    const std::string plain = value.dump(-1, ' ', false, Json::error_handler_t::replace);
    text += !value.is_string() || visible(plain) == plain
                ? plain
                : value.dump(-1, ' ', true, Json::error_handler_t::replace);
  }
}

// NOLINTNEXTLINE(misc-no-recursion): a string has no parts
void append_json_string(std::string& text, std::string_view value) {
  if (!needs_no_escape(value)) return append_json(text, value);
  text.append(1, '"').append(value) += '"';
}

std::string json_text(const Json& value) {
  std::string text;
  append_json(text, value);
  return text;
}

}  // namespace troupe::detail
