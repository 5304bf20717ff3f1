// Binds grammars, their restrictions, and language models.

#include "python/binding/arguments.hpp"
#include "python/binding/handle.hpp"
#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

Handle<Grammar> load_grammar(const py::dict& keywords,
                             const std::function<Grammar(const GrammarOptions&)>& load) {
  const Keywords given(keywords);
  const GrammarOptions options{.start = given.text("start"),
                               .encoding = given.text("encoding"),
                               .ignore_case = given.flag("ignore_case"),
                               .limits = given.limits(),
                               .precedence = given.flag("precedence"),
                               .tagged = given.flag("tagged"),
                               .unknown = given.texts("unknown")};
  return handle_of([&] {
    const ReadingScope reading;
    return load(options);
  });
}

std::vector<GrammarRule> rules_of(const py::list& given) {
  std::vector<GrammarRule> rules;
  for (const py::handle each : given) {
    const auto parts = each.cast<py::tuple>();
    GrammarRule& rule = rules.emplace_back(GrammarRule{text_of(parts[0], "a left side")});
    for (const py::handle symbol : parts[1]) {
      auto [name, is_word] = symbol.cast<std::pair<std::string, bool>>();
      rule.right.push_back({std::move(name), is_word});
    }
    rule.weight = parts[2].cast<std::optional<double>>();
  }
  return rules;
}

}  // namespace

void bind_grammars(py::module_& module) {
  using Own = Handle<Grammar>;
  using Siblings = std::map<std::string, std::string>;
  add_class<Restrictions>(module, "Restrictions").def("warnings", [](const Restrictions& own) {
    return readable_lines(own.warnings);
  });
  add_class<Own>(module, "Grammar")
      .def("files",
           [](const Own& own) {
             const GrammarFiles files = own.get().files();
             return py::make_tuple(readable(files.name), files.text, files.siblings);
           })
      .def("summary", [](const Own& own) { return record_of(own.get().summary()); })
      .def("warnings", [](const Own& own) { return readable_lines(own.get().warnings()); })
      .def("check",
           [](const Own& own, const std::string& engine) {
             return records_of(own.share([&](const Grammar& it) { return it.check(engine); }));
           })
      .def("engine", [](const Own& own, const std::string& name,
                        bool filtered) { return own.get().choose_engine(name, filtered).name; })
      .def("notation",
           [](const Own& own) {
             return own.share([](const Grammar& it) { return to_notation(it); });
           })
      .def("load_restrictions",
           [](const Own& own, const std::string& path) {
             const ReadingScope reading;
             return own.share([&](const Grammar& it) { return it.load_restrictions(path); });
           })
      .def("restrictions_from_text", [](const Own& own, const std::string& text) {
        const ReadingScope reading;
        return own.share([&](const Grammar& it) { return it.restrictions_from_text(text); });
      });
  module.def("read_grammar", [](const std::string& path, const py::dict& keywords) {
    return load_grammar(keywords,
                        [&](const auto& options) { return Grammar::read(path, options); });
  });
  module.def("grammar_from_files",
             [](std::string name, std::string text, Siblings siblings, const py::dict& keywords) {
               const GrammarFiles files{std::move(name), std::move(text), std::move(siblings)};
               return load_grammar(keywords, [&](const auto& options) {
                 return Grammar::from_files(files, options);
               });
             });
  module.def("grammar_from_rules", [](const py::list& given, const py::dict& keywords) {
    const std::vector<GrammarRule> rules = rules_of(given);
    return load_grammar(keywords,
                        [&](const auto& options) { return Grammar::from_rules(rules, options); });
  });

  add_class<Handle<LanguageModel>>(module, "LanguageModel")
      .def(py::init([](const Own& grammar, const py::dict& keywords) {
        const Grammar& rules = grammar.get();
        const Limits limits = Keywords(keywords).limits();
        return handle_of([&] { return LanguageModel(rules, limits); });
      }))
      .def("surprisals",
           [](const Handle<LanguageModel>& own, py::handle given, const py::dict& keywords) {
             const Sentence sentence = sentence_of(given, Keywords(keywords).tokens());
             const auto [words, logs, bits] =
                 own.share([&](const LanguageModel& it) { return it.surprisals(sentence); });
             return py::make_tuple(words, logs, bits);
           });
}

}  // namespace troupe::python
