// The public `MemoryShare`: one memory limit for several sessions.

#include "runtime/api/handles.hpp"

namespace troupe {

MemoryShare::MemoryShare(const Parser& parser, std::size_t max_memory) {
  using Kind = detail::MemoryAccount::Kind;
  static std::atomic<std::uint64_t> made = 0;
  const auto account = std::make_shared<detail::MemoryAccount>(
      detail::Access::data(parser).limits->memory, Kind::connection, max_memory);
  data_ = std::make_shared<const Data>(
      Data{{account, ++made, max_memory}, detail::MemoryAccount::under(account, Kind::kept)});
}

void MemoryShare::add(std::ptrdiff_t bytes) const { data_->kept->add(bytes); }
bool MemoryShare::revoked() const { return data_->sessions.account->stopped(); }

std::size_t MemoryShare::bytes() const {
  data_->kept->post();
  return data_->sessions.account->bytes();
}

}  // namespace troupe
