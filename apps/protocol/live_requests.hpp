// The requests and replies of `live`, as lines of JSON.

#pragma once

#include <deque>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>

#include "base/limits/limits.hpp"
#include "runtime/tasks/backend.hpp"
#include "runtime/api/live_sentence.hpp"
#include "base/text/json.hpp"
#include "forest/queries/tree_selection.hpp"

namespace troupe::report {

/// Takes requests without waiting for their work, so that tags overlap. Replies come in order.
class Requests {
 public:
  struct Answered {
    std::string line;
    detail::Traffic traffic;
    std::string steps;
  };

  struct Limits {
    std::size_t tags;
    std::size_t words;
    std::size_t reply_bytes;
  };

  /// `backend` and `words` must outlive it. Unless `best` is 0, `trees` gives the best trees, and
  /// by default that many.
  Requests(detail::Backend& backend, const QuotedWords& words, std::size_t best,
           Limits limits = {detail::limits::tags, detail::limits::words,
                            detail::limits::reply_bytes})
      : backend_(backend), words_(words), best_(best), limits_(limits) {}

  /// If `read` throws `Error`, that is the reply.
  void accept(const std::function<Json()>& read);
  /// Whether a reply can be taken without waiting.
  bool ready() const;
  /// How many replies are owed.
  std::size_t owed() const { return owed_.size(); }
  /// The oldest reply, if it is ready within `patience`. Throws `Exhausted`.
  std::optional<Answered> take(std::chrono::milliseconds patience);

 private:
  using Shared = std::shared_ptr<detail::LiveSentence>;

  struct Reply {  // NOLINT(bugprone-exception-escape): a null JSON value throws nothing
    Json tag;
    std::string error;  // if not empty, there is no answer
    Shared sentence;
    std::future<detail::Snapshot> answer;
    std::optional<Wish> trees;
    bool pieces = false;
    std::vector<std::string> words;  // where trees need them
  };

  void perform(const Json& request, Reply& reply);
  std::string describe(const Reply& reply, const detail::Snapshot& snapshot) const;

  detail::Backend& backend_;
  const QuotedWords& words_;
  std::size_t best_;
  Limits limits_;
  std::unordered_map<std::string, Shared> sentences_;
  std::deque<Reply> owed_;
};

/// The pieces in brackets.
std::vector<std::string> spell_pieces(const detail::Grammar& grammar,
                                      const std::vector<detail::Piece>& pieces,
                                      const std::vector<std::string>& words);

}  // namespace troupe::report
