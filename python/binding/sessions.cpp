// Binds sessions.

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

auto use_session(Handle<Session>& session, const auto& work) {
  Callback::refuse_inside("a session");
  return session.use(work);
}

Handle<Result> ask(Handle<Session>& session, const Question& question) {
  return use_session(session, [&](Session& it) {
    const Result result = it.ask(question).get();
    if (result.failure()) std::rethrow_exception(result.failure());
    return Handle(result);
  });
}

}  // namespace

void bind_sessions(py::module_& module) {
  using Own = Handle<Session>;
  using Offset = std::optional<std::size_t>;
  add_class<Own>(module, "Session")
      .def("apply",
           [](Own& own, const py::tuple& given) {
             use_session(own, [edit = edit_of(given)](Session& it) { it.apply(edit); });
           })
      .def("assign",
           [](Own& own, const py::list& given) {
             use_session(own, [words = words_of(given)](Session& it) { it.assign(words); });
           })
      .def("set_tokens",
           [](Own& own, const py::dict& keywords) {
             use_session(own,
                         [way = Keywords(keywords).tokens()](Session& it) { it.set_tokens(way); });
           })
      .def("text",
           [](Own& own) {
             return use_session(own, [](Session& it) {
               return it.holds_text() ? std::optional(std::string(it.text())) : std::nullopt;
             });
           })
      .def("state", [](Own& own) { return record_of(use_session(own, &Session::state)); })
      .def("errors", [](Own& own) { return records_of(use_session(own, &Session::errors)); })
      .def("words", [](Own& own) { return ask(own, {.error = true}); })
      .def("forest", [](Own& own) { return ask(own, {.forest = true}); })
      .def("pieces", [](Own& own) { return ask(own, {.pieces = true}); })
      .def("complete",
           [](Own& own, Offset at) {
             return record_of(use_session(
                 own, [&](Session& it) { return it.complete(at.value_or(Question::end)); }));
           })
      .def("path",
           [](Own& own, std::size_t at) {
             return records_of(use_session(own, [&](Session& it) { return it.path(at); }));
           })
      .def(
          "recognise",
          [](Own& own, std::optional<std::vector<std::string>> of, std::size_t plans) {
            const GoalQuestion question{std::move(of), plans};
            return record_of(use_session(own, [&](Session& it) { return it.recognise(question); }));
          })
      .def("refusals", [](Own& own) { return records_of(use_session(own, &Session::refusals)); })
      .def("deviations",
           [](Own& own) { return record_of(use_session(own, &Session::deviations)); });
}

}  // namespace troupe::python
