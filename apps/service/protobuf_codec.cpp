#include "apps/service/protobuf_codec.hpp"

#include <google/protobuf/stubs/logging.h>
#include <troupe.pb.h>

#include "troupe/error.hpp"

namespace troupe::service {

using report::Json;

namespace {

template <class Message>
Message decode(const std::string& bytes) {
  const google::protobuf::LogSilencer silencer;
  Message message;
  if (!message.ParseFromString(bytes)) throw Error("the bytes are not a " + message.GetTypeName());
  return message;
}

void copy_list(const Json& object, const char* key,
               google::protobuf::RepeatedPtrField<std::string>* list) {
  if (!object.contains(key)) return;
  for (const Json& item : object[key]) list->Add(item.get<std::string>());
}

void copy_trees(const Json& object, auto& message) {
  copy_list(object, "trees", message.mutable_trees());
  for (const Json& log : object.value("log_weights", Json::array()))
    message.add_log_weights(log.is_null() ? -HUGE_VAL : log.get<double>());
}

bool has_value(const Json& object, const char* key) {
  return object.contains(key) && !object[key].is_null();
}

}  // namespace

Json parse_request_from(const std::string& bytes) {
  const auto message = decode<v1::ParseRequest>(bytes);
  Json request = Json::object();
  if (message.has_text()) request["text"] = message.text();
  if (message.has_engine()) request["engine"] = message.engine();
  if (message.has_max_trees()) request["max_trees"] = message.max_trees();
  if (message.has_best()) request["best"] = message.best();
  if (message.has_tokens()) request["tokens"] = message.tokens();
  return request;
}

Json live_request_from(const std::string& bytes) {
  const auto message = decode<v1::LiveRequest>(bytes);
  Json request{{"op", message.op()}, {"tag", message.tag()}};
  if (message.has_word()) request["word"] = message.word();
  if (message.has_at()) request["at"] = message.at();
  if (message.has_max()) request["max"] = message.max();
  if (message.has_best()) request["best"] = message.best();
  return request;
}

std::string parse_result_of(const Json& result) {
  v1::ParseResult message;
  message.set_file(result["file"].get<std::string>());
  message.set_line(result["line"]);
  copy_list(result, "words", message.mutable_words());
  message.set_status(result["status"].get<std::string>());
  message.set_count(result["count"].get<std::string>());
  copy_trees(result, message);
  if (has_value(result, "log_total_weight"))
    message.set_log_total_weight(result["log_total_weight"]);
  if (has_value(result, "diverges")) message.set_diverges(result["diverges"].get<std::string>());
  copy_list(result, "next", message.mutable_next());
  if (!result.contains("error")) return message.SerializeAsString();
  const Json& fields = result["error"];
  v1::ParseResult::Error& error = *message.mutable_error();
  error.set_at(fields["at"]);
  if (has_value(fields, "word")) error.set_word(fields["word"].get<std::string>());
  error.set_unknown(fields["unknown"]);
  copy_list(fields, "expected", error.mutable_expected());
  error.set_message(fields["message"].get<std::string>());
  if (has_value(fields, "nearest")) error.set_nearest(fields["nearest"].get<std::string>());
  if (has_value(fields, "line")) error.set_line(fields["line"]);
  if (has_value(fields, "column")) error.set_column(fields["column"]);
  return message.SerializeAsString();
}

std::string live_reply_of(const Json& reply) {
  v1::LiveReply message;
  message.set_tag(reply.value("tag", ""));
  if (reply.contains("error")) {
    message.set_error(reply["error"].get<std::string>());
    return message.SerializeAsString();
  }
  message.set_length(reply["length"]);
  message.set_status(reply["status"].get<std::string>());
  message.set_count(reply["count"].get<std::string>());
  copy_list(reply, "next", message.mutable_next());
  message.set_messages(reply["messages"]);
  message.set_anti_messages(reply["anti_messages"]);
  message.set_rejected(reply["rejected"]);
  copy_trees(reply, message);
  copy_list(reply, "pieces", message.mutable_pieces());
  copy_list(reply, "incomplete", message.mutable_incomplete());
  if (reply.contains("goals")) {
    copy_list(reply["goals"], "may", message.mutable_goals()->mutable_may());
    copy_list(reply["goals"], "must", message.mutable_goals()->mutable_must());
  }
  for (const Json& fields : reply.value("trace", Json::array())) {
    v1::LiveReply::Letter& letter = *message.add_trace();
    letter.set_from(fields["from"]);
    letter.set_to(fields["to"]);
    letter.set_anti(fields["anti"]);
    letter.set_wave(fields["wave"]);
    letter.set_kind(fields["kind"].get<std::string>());
  }
  return message.SerializeAsString();
}

}  // namespace troupe::service
