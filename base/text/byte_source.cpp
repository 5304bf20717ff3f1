#include "base/text/byte_source.hpp"

#define ZLIB_CONST
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// Text in memory is also read in blocks, since a copy of all of it would touch fresh pages.
constexpr std::size_t read_bytes = 65536;
constexpr std::string_view gzip_mark = "\x1F\x8B";

std::string system_message() { return std::generic_category().message(errno); }

}  // namespace

class ByteSource::File {
 public:
  explicit File(int number) : descriptor(number) {}  // NOLINT(*-member-init): read() fills it
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() {
    if (descriptor != STDIN_FILENO) close(descriptor);
  }

  int descriptor;
  std::array<char, read_bytes> block;
};

/// Unpacks the members of a gzip file (RFC 1952) one after the other, as `cat a.gz b.gz` joins
/// them.
class ByteSource::Inflater {
 public:
  Inflater() {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  /// Whether all that it was given is unpacked.
  bool needs_input() const { return input_.empty() && !filled_; }
  bool is_between_members() const { return between_; }
  /// `bytes` must last until it needs input again.
  void give(std::string_view bytes) { input_ = bytes; }

  /// At most a block, however well the bytes were packed. Sets `fault` if they are damaged.
  std::string_view take(std::string& fault) {
    // Tapes and some servers pad a file with zeros.
    if (between_) input_.remove_prefix(std::min(input_.find_first_not_of('\0'), input_.size()));
    if (needs_input()) return {};
    stream_.next_in = reinterpret_cast<const Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(input_.size());
    stream_.next_out = reinterpret_cast<Bytef*>(block_.data());
    stream_.avail_out = read_bytes;
    const int status = inflate(&stream_, Z_SYNC_FLUSH);
    input_.remove_prefix(input_.size() - stream_.avail_in);
    const std::size_t size = read_bytes - stream_.avail_out;
    between_ = status == Z_STREAM_END;
    filled_ = size == read_bytes && !between_;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (between_) {
      inflateReset(&stream_);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      fault = std::string("the gzip file is damaged: ") +
              (stream_.msg == nullptr ? "it cannot be unpacked" : stream_.msg);
    }
    return {block_.data(), size};
  }

 private:
  z_stream stream_{};
  std::string_view input_;
  std::array<char, read_bytes> block_{};
  bool filled_ = false;  // whether zlib may hold more output
  bool between_ = false;
};

ByteSource::ByteSource(std::string_view text) : unread_(text) {}
ByteSource::ByteSource(ByteSource&&) noexcept = default;
ByteSource& ByteSource::operator=(ByteSource&&) noexcept = default;
ByteSource::~ByteSource() = default;

ByteSource ByteSource::open(const std::string& path, const std::string& name) {
  const int descriptor = path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw Error(name + ": cannot open it: " + system_message());
  ByteSource source{std::string_view()};
  source.file_ = std::make_unique<File>(descriptor);
  struct stat facts {};
  if (fstat(descriptor, &facts) == 0 && S_ISDIR(facts.st_mode))
    throw Error(name + ": this is a directory, not a file");
  return source;
}

bool ByteSource::ready(std::chrono::milliseconds patience) const {
  if (file_ == nullptr || raw_ended_ || (inflater_ && !inflater_->needs_input())) return true;
  pollfd input{file_->descriptor, POLLIN, 0};
  return poll(&input, 1, static_cast<int>(patience.count())) > 0;
}

std::size_t ByteSource::size_hint() const {
  struct stat facts {};
  if (file_ == nullptr || fstat(file_->descriptor, &facts) != 0) return unread_.size();
  return static_cast<std::size_t>(facts.st_size);
}

std::string_view ByteSource::read() {
  if (inflater_) return unpack();
  std::string_view bytes = read_raw();
  if (!format_known_) {
    // A pipe may give the first byte alone.
    if (!opening_.empty() || bytes.size() < gzip_mark.size()) bytes = opening_.append(bytes);
    format_known_ = raw_ended_ || bytes.size() >= gzip_mark.size() || !gzip_mark.starts_with(bytes);
    if (!format_known_) return {};
    if (bytes.starts_with(gzip_mark)) {
      inflater_ = std::make_unique<Inflater>();
      inflater_->give(bytes);
      return unpack();
    }
  }
  ended_ = raw_ended_;
  return bytes;
}

std::string_view ByteSource::unpack() {
  if (inflater_->needs_input() && !raw_ended_) inflater_->give(read_raw());
  const std::string_view bytes = inflater_->take(fault_);
  ended_ = !fault_.empty() || (raw_ended_ && inflater_->needs_input());
  if (ended_ && fault_.empty() && !inflater_->is_between_members())
    fault_ = "the gzip file is cut short";
  return bytes;
}

std::string_view ByteSource::read_raw() {
  if (file_ == nullptr) {
    const std::string_view bytes = unread_.substr(0, read_bytes);
    unread_.remove_prefix(bytes.size());
    raw_ended_ = unread_.empty();
    return bytes;
  }
  const ssize_t size = ::read(file_->descriptor, file_->block.data(), read_bytes);
  if (size < 0 && errno == EINTR) return {};
  if (size < 0) fault_ = "cannot read it: " + system_message();
  raw_ended_ = size <= 0;
  return {file_->block.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

}  // namespace troupe::detail
