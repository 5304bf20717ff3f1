// The bytes of a file, a pipe or a text in memory, a block at a time. What gzip has packed is
// unpacked on the way.

#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace troupe::detail {

class ByteSource {
 public:
  /// `path` "-" is standard input. Throws `Error`, which names `name`, if it cannot be opened.
  static ByteSource open(const std::string& path, const std::string& name);
  /// `text` must outlive the source.
  explicit ByteSource(std::string_view text);
  ByteSource(ByteSource&&) noexcept;
  ByteSource& operator=(ByteSource&&) noexcept;
  ~ByteSource();

  /// Whether `read` can answer without waiting, after waiting up to `patience` for that.
  bool ready(std::chrono::milliseconds patience) const;
  /// The next bytes, valid until the next call. There may be none although the end has not come.
  std::string_view read();
  bool ended() const { return ended_; }
  /// Why the bytes ended before they should have; empty if they did not.
  const std::string& fault() const { return fault_; }
  /// A guess at the number of bytes that are left; 0 if there is none.
  std::size_t size_hint() const;

 private:
  class File;
  class Inflater;

  std::string_view read_raw();
  std::string_view unpack();

  std::unique_ptr<File> file_;
  std::string_view unread_;  // of the text, if there is no file
  std::unique_ptr<Inflater> inflater_;
  std::string opening_;  // the first bytes, until they tell whether gzip wrote them
  std::string fault_;
  bool format_known_ = false;
  bool raw_ended_ = false;
  bool ended_ = false;
};

/// A file's name as it would be after unpacking, so that its ending can tell its format.
inline std::string_view unpacked_name(std::string_view name) {
  return name.ends_with(".gz") || name.ends_with(".GZ") ? name.substr(0, name.size() - 3) : name;
}

}  // namespace troupe::detail
