// Serialisation of parse results, forests and trees to and from the messages of cluster.proto. All
// that is read is validated against the grammar.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <exception>
#include <span>
#include <vector>

#include "cluster.pb.h"
#include "forest/model/values.hpp"
#include "runtime/tasks/parse_result.hpp"

namespace troupe::detail::cluster {

/// Throws `Error`, saying that a peer sent a bad `what`.
[[noreturn]] void refuse(const char* what);
inline void require(bool holds, const char* what) {
  if (!holds) refuse(what);
}

/// Requires that lists which are the columns of one table have the same length.
inline void require_columns(const auto& first, const auto&... others) {
  require(((others.size() == first.size()) && ...), "table");
}

inline std::span<const std::uint32_t> numbers(
    const google::protobuf::RepeatedField<std::uint32_t>& list) {
  return {list.data(), static_cast<std::size_t>(list.size())};
}

/// An id that may be absent is sent plus 1, so that 0 is none.
constexpr std::uint32_t plus_one(auto id) { return raw(id) + 1; }
template <class Id>
constexpr Id minus_one(std::uint32_t number) {
  return static_cast<Id>(number - 1);
}

/// Names a sentence's values by their place in a message, since their ids are a node's own.
class ValueWriter {
 public:
  /// `values` may be null if all are the default.
  ValueWriter(const Values* values, wire::Values& out) : values_(values), out_(out) {}
  std::uint32_t name(ValueId value);

 private:
  const Values* values_;
  wire::Values& out_;
  boost::unordered_flat_map<ValueId, std::uint32_t> names_;
};

class ValueReader {
 public:
  ValueReader(const wire::Values& in, const Grammar& grammar, Values* values);
  ValueId operator[](std::uint32_t name) const {
    require(name < ids_.size(), "value");
    return ids_[name];
  }

 private:
  std::vector<ValueId> ids_{ValueId{}};
};

void write(const std::exception_ptr& failure, wire::Failure& out);
std::exception_ptr read(const wire::Failure& in);
void write(const MessageCounts& message_counts, wire::MessageCounts& out);
MessageCounts read(const wire::MessageCounts& in);
Token read_token(std::uint32_t number, const Lexicon& lexicon);

void write(const Demand& wanted, wire::Demand& out);
Demand read(const wire::Demand& in);
void write(const ParseResult& result, wire::ParseResult& out);
/// Also reads the pieces of `with_pieces`, whose categories go into the same table of values.
ParseResult read(const wire::ParseResult& in, const Grammar& grammar, std::size_t length,
                 const Demand& demand, const wire::Answer* with_pieces = nullptr);
/// In these two, `values` may be null unless it is a feature grammar.
void write(const std::vector<Piece>& pieces, const Values* values, wire::Answer& out);
std::vector<Piece> read_pieces(const wire::Answer& in, const Grammar& grammar, std::size_t length,
                               Values* values = nullptr);

}  // namespace troupe::detail::cluster
