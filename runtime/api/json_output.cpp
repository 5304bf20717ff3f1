#include "runtime/api/json_output.hpp"

#include <string>

#include "forest/queries/inside.hpp"
#include "forest/render/brackets.hpp"

namespace troupe::report {

Json json_result(const detail::Grammar& grammar, const Sentence& sentence,
                 const detail::Outcome& outcome, const std::optional<Diagnosis>& diagnosis) {
  Json object = json_head(sentence);
  object["status"] = to_string(outcome.status);
  object["count"] = outcome.count;
  Json next = Json::array();
  for (const detail::Symbol word : outcome.prospect.next) next.push_back(grammar.name(word));
  if (outcome.status == Status::incomplete) {
    object["next"] = std::move(next);
  } else if (outcome.status == Status::dead && diagnosis) {
    Json& error = object["error"] = {{"at", outcome.prospect.viable},
                                     {"word", diagnosis->word ? Json(*diagnosis->word) : Json()},
                                     {"unknown", diagnosis->unknown},
                                     {"expected", nullptr},
                                     {"message", diagnosis->message}};
    error["expected"] = std::move(next);
    if (diagnosis->nearest) error["nearest"] = *diagnosis->nearest;
    if (sentence.raw || sentence.trace) error["line"] = diagnosis->line;
    if (diagnosis->column > 0) error["column"] = diagnosis->column;
  }
  add_total_weight(object, outcome.extract ? outcome.extract->total_weight.value()
                                           : total_weight(grammar, outcome.forest));
  return object;
}

void add_total_weight(Json& head, const detail::TotalWeight& total) {
  head["log_total_weight"] = total.log;
  if (total.diverges) head["diverges"] = *total.diverges;
}

void write_result(const Json& head, const detail::Labels& labels, Selection& trees,
                  const detail::Sink& sink) {
  std::string text = json_text(head);
  text.pop_back();
  sink(text += R"(,"trees":[)");
  while (const detail::Tree* const tree = trees.next()) {
    text.assign(trees.taken() > 1 ? 1 : 0, ',');
    append_json(text, brackets(labels, *tree));
    sink(text);
  }
  sink(trees.ranked() ? R"(],"log_weights":)" + json_text(trees.log_weights()) + "}\n" : "]}\n");
}

}  // namespace troupe::report
