// Binds parsers, their batches and runtimes, and cluster nodes.

#include <thread>

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

Handle<Parser> make_parser(const Handle<Grammar>& grammar, const py::dict& keywords) {
  const Keywords given(keywords);
  const Options options = given.parser_options();
  const Grammar& rules = grammar.get();
  return handle_of(
      [&, semantics = given.semantics()] { return Parser(rules, options, semantics); });
}

Query query_of(const Keywords& given) {
  Query query{.recover = given.flag("recover")};
  if (given.flag("count_only")) query.scope = Query::Scope::count;
  if (given.flag("align")) query.scope = Query::Scope::alignment;
  if (const std::size_t best = given.count("best"); best > 0)
    query = {Query::Scope::trees, {best, true}, false, false, query.recover};
  return query;
}

/// Throws the failure of the result that `work` gives.
Handle<Result> result_of(const Handle<Parser>& parser,
                         const std::function<Result(const Parser&)>& work) {
  Callback::refuse_inside("a parser");
  const Parser& own = parser.get();
  return handle_of([&] {
    Result result = work(own);
    if (result.failure()) std::rethrow_exception(result.failure());
    return result;
  });
}

/// What is no sentence, or is an exception already, fails in its turn.
Sentence sentence_or_refusal(py::handle given, Tokens tokens) {
  try {
    if (PyExceptionInstance_Check(given.ptr())) throw PythonError(given);
    try {
      return sentence_of(given, tokens);
    } catch (const py::builtin_exception& error) {
      error.set_error();
    } catch (py::error_already_set& error) {
      error.restore();
    }
    throw PythonError::fetch();
  } catch (const PythonError&) {
    struct NotASentence : Error, std::nested_exception {
      using Error::Error;
    };
    return {.refusal = std::make_exception_ptr(NotASentence("this is no sentence"))};
  }
}

void submit(Handle<Batch>& batch, const py::list& given, const py::dict& keywords) {
  const Tokens tokens = Keywords(keywords).tokens();
  std::vector<Sentence> sentences;
  for (const py::handle each : given) sentences.push_back(sentence_or_refusal(each, tokens));
  batch.use([&](Batch& own) {
    for (Sentence& sentence : sentences) own.submit(std::move(sentence));
  });
}

/// An interrupted task is dropped on another thread, since that waits for a filter that is running.
Result analyse(const Parser& parser, Sentence sentence, const Query& query) {
  Task task = parser.start(std::move(sentence), query);
  try {
    return task.get();
  } catch (const CancelledError&) {
    task.cancel();
    if (Callback::exists()) std::thread([own = std::move(task)] {}).detach();
    throw;
  }
}

/// Each result that is next in order, or the exception in its place.
py::list take_results(Handle<Batch>& batch, bool wait) {
  std::vector<Handle<Result>> results;
  batch.use([&](Batch& own) {
    do {
      for (Result& result : own.take(std::chrono::seconds(wait ? 1 : 0)))
        results.emplace_back(std::move(result));
    } while (wait && results.empty() && !own.empty());
  });
  py::list taken;
  for (Handle<Result>& result : results) {
    const std::exception_ptr failure = result.get().failure();
    const py::object item = failure ? exception_of(failure) : py::cast(std::move(result));
    if (!item) std::rethrow_exception(failure);
    taken.append(item);
  }
  return taken;
}

py::tuple recover(const Handle<Parser>& parser, py::handle given, const py::dict& keywords) {
  const Keywords options(keywords);
  const Sentence sentence = sentence_of(given, options.tokens());
  const auto member = options.flag("best") ? &Parser::recover_best : &Parser::recover;
  const Recovery found = parser.share([&, edits = options.count("max_edits")](const Parser& own) {
    return (own.*member)(sentence, edits);
  });
  if (!found.repair) return py::make_tuple(typed_text(sentence), found.pieces, py::none());
  const auto& [edits, words, marked, tree] = *found.repair;
  return py::make_tuple(typed_text(sentence), found.pieces,
                        py::make_tuple(edits, words, marked, tree));
}

Handle<Session> open_session(const Handle<Parser>& parser, py::handle function) {
  Observer observer;
  if (!function.is_none()) {
    observer = [callback = std::make_shared<const Callback>(function)](const TreeEvent& event) {
      callback->call([&] {
        return py::make_tuple(event.appeared, event.symbol, py::make_tuple(event.from, event.to),
                              object_of(event.value));
      });
    };
  }
  const Parser& own = parser.get();
  return handle_of([&] { return own.session(observer); });
}

Handle<Node> make_node(const py::dict& keywords) {
  const Keywords given(keywords);
  const NodeOptions options{given.text("listen"), given.count("threads"),
                            given.count("cached_grammars"), given.credentials(),
                            given.flag("insecure")};
  return handle_of([&] { return Node(options); });
}

}  // namespace

void bind_parsers(py::module_& module) {
  add_class<Handle<Runtime>>(module, "Runtime")
      .def(py::init([](const py::dict& keywords) {
        return handle_of(
            [threads = Keywords(keywords).count("threads")] { return Runtime(threads); });
      }))
      .def("threads", [](const Handle<Runtime>& own) { return own.get().threads(); });
  add_class<Handle<Node>>(module, "Node")
      .def(py::init(&make_node))
      .def("address", [](const Handle<Node>& own) { return own.get().address(); })
      .def("warnings", [](const Handle<Node>& own) { return own.get().warnings(); });
  add_class<Handle<Batch>>(module, "Batch")
      .def("submit", submit)
      .def("full", [](Handle<Batch>& own) { return own.use(&Batch::full); })
      .def("empty", [](Handle<Batch>& own) { return own.use(&Batch::empty); })
      .def("take", take_results);

  using Own = Handle<Parser>;
  add_class<Own>(module, "Parser")
      .def(py::init(&make_parser))
      .def("analyse",
           [](const Own& own, py::handle given, const py::dict& keywords) {
             const Keywords options(keywords);
             Sentence sentence = sentence_of(given, options.tokens());
             return result_of(own, [&, query = query_of(options)](const Parser& it) {
               return analyse(it, std::move(sentence), query);
             });
           })
      .def("batch",
           [](const Own& own, const py::dict& keywords) {
             Callback::refuse_inside("a parser");
             const Parser& parser = own.get();
             return handle_of(
                 [&, query = query_of(Keywords(keywords))] { return parser.batch(query); });
           })
      .def("intersect",
           [](const Own& own, const Lattice& lattice) {
             return result_of(own, [&](const Parser& it) { return it.intersect(lattice); });
           })
      .def("match",
           [](const Own& own, const py::list& given, bool fills) {
             const Patterns patterns{words_of(given), fills};
             return result_of(own, [&](const Parser& it) { return it.match(patterns); });
           })
      .def("recover", recover)
      .def("session", open_session)
      .def("nodes", [](const Own& own) { return records_of(own.share(&Parser::nodes)); });
}

}  // namespace troupe::python
