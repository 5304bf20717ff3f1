// Python's arguments as the library's options, sentences and callbacks.

#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <vector>

#include "python/binding/interpreter.hpp"
#include "troupe/troupe.hpp"

namespace troupe::python {

/// Of a `str` as UTF-8, or of `bytes`. `what` is for the `TypeError`.
std::string text_of(py::handle given, std::string_view what);
std::vector<std::string> words_of(py::handle given);

/// Keyword arguments. One that is missing or `None` is zero, empty or the first choice. A wrong
/// one is refused by its name.
class Keywords {
 public:
  explicit Keywords(py::dict given) : given_(std::move(given)) {}

  py::object operator[](const char* key) const;
  bool flag(const char* key) const { return py::bool_((*this)[key]); }
  std::size_t count(const char* key) const;
  double seconds(const char* key) const;
  std::string text(const char* key) const;
  std::vector<std::string> texts(const char* key) const;
  /// `names` are in the order of the enumerators.
  template <class Enum, class Names = std::initializer_list<std::string_view>>
  Enum choice(const char* key, const Names& names) const {
    return static_cast<Enum>(index_among(key, {names.begin(), names.end()}));
  }

  Limits limits() const;
  Tokens tokens() const;
  Prune prune() const { return choice<Prune>("prune", {"left-corner", "none"}); }
  Credentials credentials() const { return {text("certificate"), text("key"), text("authority")}; }
  std::optional<Runtime> runtime() const;
  Options parser_options() const;
  /// From `filter`, `filter_symbols` and `foresees`, or else from `restrictions`.
  Semantics semantics() const;

 private:
  /// Returns `key`, and throws if its value is 0. The library takes 0 for no limit, which is wrong
  /// for a caller whose time has run out.
  const char* nonzero(const char* key) const;
  std::size_t index_among(const char* key, std::span<const std::string_view> names) const;

  py::dict given_;
};

/// Of a text, a list of words, or a `dict` with the fields of `troupe.Sentence`. The last may
/// have `tokens` of its own.
Sentence sentence_of(py::handle given, Tokens tokens);
/// Of the number of its kind, a word or a text, a position and an end.
SessionEdit edit_of(const py::tuple& given);

}  // namespace troupe::python
