// The messages of troupe.proto. A request is read into the JSON object that it stands for, so both
// forms are checked alike. A reply is written from the library's result.

#pragma once

#include <string>

#include "apps/protocol/live_requests.hpp"

namespace troupe::service {

/// Both throw `Error` if `bytes` are not such a message.
protocol::Json parse_request_from(const std::string& bytes);
protocol::Json live_request_from(const std::string& bytes);

struct ReplyOptions {
  Selection trees;
  bool ast;
  bool all_errors;
  std::size_t most_bytes;
};

/// Throws the result's failure, and `LimitError` if the reply is past its bytes.
std::string parse_result_of(const Result& result, const ReplyOptions& options);
std::string alignment_of(const Result& result);
std::string parse_failure_of(const std::string& cause);
/// One of those two, as a part of the reply to a batch.
std::string batch_part_of(const std::string& result);
std::string live_reply_of(const protocol::LiveReply& reply);

}  // namespace troupe::service
