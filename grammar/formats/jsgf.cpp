// Makes rules of a JSGF file and of those that it imports, whose names get their grammar's in
// front.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/jsgf_file.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

std::string last_part(const std::string& name) { return name.substr(name.rfind('.') + 1); }

class JsgfReader {
 public:
  JsgfReader(const GrammarFile& file, GrammarBuilder& builder) : file_(file), builder_(builder) {
    files_.emplace_back(file);
  }

  /// Whether any alternative has a weight, in the files that have been loaded.
  bool has_weights() const {
    return any_piece([](const JsgfFile::Piece& piece) { return piece.kind == '/'; });
  }
  bool uses_other_files() const {
    return !files_.front().imports.empty() || any_piece([](const JsgfFile::Piece& piece) {
      return piece.kind == '<' && piece.text.find('.') != std::string::npos;
    });
  }

  /// If `weighted`, the alternatives of every rule and group get weights that sum to 1.
  void read(bool weighted) {
    weighted_ = weighted;
    const JsgfFile& main = files_.front();
    for (const auto& [name, line] : main.imports) find_qualified(main, name, line);
    choose_start(main);
    for (const JsgfFile::Rule& rule : main.rules) symbol_of(main, rule);
    for (; !todo_.empty(); todo_.pop_front()) add(*todo_.front().first, *todo_.front().second);
  }

 private:
  using RuleSpec = GrammarBuilder::RuleSpec;

  /// A rule's right side, or a group in it.
  struct Group {
    std::vector<RuleSpec> alternatives;
    RuleSpec current;
  };

  bool any_piece(bool (*holds)(const JsgfFile::Piece&)) const {
    return std::ranges::any_of(files_, [&](const JsgfFile& file) {
      return std::ranges::any_of(file.rules, [&](const JsgfFile::Rule& rule) {
        return std::ranges::any_of(rule.pieces, holds);
      });
    });
  }

  /// With several public rules, a nonterminal named after the grammar stands for them all.
  void choose_start(const JsgfFile& main) {
    std::vector<const JsgfFile::Rule*> publics;
    for (const JsgfFile::Rule& rule : main.rules) {
      if (rule.is_public) publics.push_back(&rule);
    }
    if (publics.size() == 1) builder_.declare_start(publics[0]->name, publics[0]->line);
    if (publics.size() < 2) return;
    std::string name = last_part(main.name);
    while (name.empty() || main.indices.contains(name)) name += '_';
    for (const JsgfFile::Rule* rule : publics) {
      builder_.add({.left = builder_.nonterminal(name, rule->line),
                    .right = {builder_.nonterminal(rule->name, rule->line)},
                    .line = rule->line});
    }
  }

  const JsgfFile& load(const JsgfFile& user, const std::string& grammar, std::uint32_t line) {
    for (const JsgfFile& file : files_) {
      if (file.name == grammar || last_part(file.name) == grammar) return file;
    }
    if (grammar.starts_with('.') || grammar.find('/') != std::string::npos)
      refuse_at(user.source, line, grammar + " is not a grammar's name");
    std::string path = grammar;
    std::ranges::replace(path, '.', '/');
    for (const std::string& stem : {path, grammar, last_part(grammar)}) {
      for (const char* ending : {".gram", ".jsgf"}) {
        const auto text = file_.siblings(stem + ending);
        if (!text) continue;
        JsgfFile& file = files_.emplace_back(GrammarFile{
            std::filesystem::path(file_.name).replace_filename(visible(stem) + ending), *text});
        file.name = grammar;
        return file;
      }
    }
    refuse_at(user.source, line,
              fmt::format("the grammar {} is not beside this file, as {}.gram", grammar,
                          last_part(grammar)));
  }

  Symbol symbol_of(const JsgfFile& file, const JsgfFile::Rule& rule) {
    if (seen_.insert(&rule).second) todo_.emplace_back(&file, &rule);
    return builder_.nonterminal(&file == &files_.front() ? rule.name : file.name + '.' + rule.name,
                                rule.line);
  }

  /// The file of `grammar.rule`, which must have that rule in public unless it is `*`.
  const JsgfFile& find_qualified(const JsgfFile& user, const std::string& name,
                                 std::uint32_t line) {
    const std::size_t dot = name.rfind('.');
    if (dot == std::string::npos)
      refuse_at(user.source, line,
                "an import names a grammar and a rule, as in <numbers.digit> or <numbers.*>");
    std::string grammar = name.substr(0, dot);
    for (const JsgfFile::Import& import : user.imports) {
      const std::string full = import.name.substr(0, import.name.rfind('.'));
      if (last_part(full) == grammar) grammar = full;
    }
    const JsgfFile& file = load(user, grammar, line);
    const auto found = file.indices.find(last_part(name));
    if (last_part(name) != "*" &&
        (found == file.indices.end() || (&file != &user && !file.rules[found->second].is_public))) {
      refuse_at(user.source, line,
                fmt::format("{} has no public rule <{}>", file.source, last_part(name)));
    }
    return file;
  }

  Symbol resolve(const JsgfFile& user, const std::string& name, std::uint32_t line) {
    const std::string own = user.indices.contains(name) ? name : last_part(name);
    std::set<const JsgfFile*> homes;
    if (user.indices.contains(name)) {
      homes = {&user};
    } else if (own != name && own != "*") {
      homes = {&find_qualified(user, name, line)};
    } else {
      for (const JsgfFile::Import& import : user.imports) {
        if (last_part(import.name) != name && last_part(import.name) != "*") continue;
        const JsgfFile& file = find_qualified(user, import.name, import.line);
        if (file.indices.contains(own) && file.rules[file.indices.at(own)].is_public)
          homes.insert(&file);
      }
    }
    if (homes.size() > 1)
      refuse_at(user.source, line,
                fmt::format("several imports have <{0}>; write <grammar.{0}>", name));
    if (homes.empty())
      return builder_.nonterminal(&user == &files_.front() ? name : user.name + '.' + name, line);
    const JsgfFile& home = **homes.begin();
    return symbol_of(home, home.rules[home.indices.at(own)]);
  }

  /// Leaves out what cannot be spoken, in which none stands for <VOID>, and makes weights sum to 1.
  std::vector<RuleSpec> close(Group& group) const {
    std::vector<RuleSpec> all = std::move(group.alternatives);
    all.push_back(std::move(group.current));
    std::erase_if(all, [](const RuleSpec& spec) {
      return spec.weight == 0.0 || std::ranges::count(spec.right, none<Symbol>) > 0;
    });
    if (!weighted_ || (all.size() == 1 && !all[0].weight)) return all;
    double sum = 0;
    for (const RuleSpec& spec : all) sum += spec.weight.value_or(1);
    for (RuleSpec& spec : all) spec.weight = spec.weight.value_or(1) / sum;
    return all;
  }

  /// A tag before the mark is repeated too.
  void repeat_last(RuleSpec& spec, char mark, std::uint32_t line) {
    std::vector<Symbol>& symbols = spec.right;
    RuleSpec once{.right = {symbols.back()}, .line = line};
    for (auto& tags = spec.shape.tags; !tags.empty() && tags.back().first + 1 == symbols.size();
         tags.pop_back())
      once.shape.tags.emplace_back(0, tags.back().second);
    std::ranges::reverse(once.shape.tags);
    if (symbols.back() != none<Symbol>) {
      symbols.back() = builder_.repeat(builder_.group({once}), mark, line);
    } else if (mark != '+') {
      symbols.back() = builder_.group({{.line = line}});
    }
  }

  /// A quoted word with spaces is several words, as a sentence has it.
  Symbol words_of(const JsgfFile::Piece& piece) {
    RuleSpec spec{.line = piece.line};
    for (const std::string_view word : split_words(piece.text))
      spec.right.push_back(builder_.word(word, piece.line));
    return builder_.group({spec});
  }

  void add(const JsgfFile& file, const JsgfFile::Rule& rule) {
    const Symbol left = symbol_of(file, rule);
    std::vector<Group> groups{{{}, {.line = rule.line}}};
    for (const JsgfFile::Piece& piece : rule.pieces) {
      RuleSpec& current = groups.back().current;
      if (piece.kind == '(' || piece.kind == '[') {
        groups.push_back({{}, {.line = piece.line}});
      } else if (piece.kind == ')' || piece.kind == ']') {
        std::vector<RuleSpec> alternatives = close(groups.back());
        groups.pop_back();
        groups.back().current.right.push_back(
            alternatives.empty() ? none<Symbol> : builder_.group(std::move(alternatives)));
        if (piece.kind == ']') repeat_last(groups.back().current, '?', piece.line);
      } else if (piece.kind == '|') {
        groups.back().alternatives.push_back(std::exchange(current, {.line = piece.line}));
      } else if (piece.kind == '/') {
        current.weight = piece.weight;
      } else if (piece.kind == '"') {
        current.right.push_back(words_of(piece));
      } else if (piece.kind == '{') {
        current.shape.tags.emplace_back(current.right.size() - 1, piece.text);
      } else if (piece.kind != '<') {
        repeat_last(current, piece.kind, piece.line);
      } else if (piece.text == "NULL") {
        current.right.push_back(builder_.group({{.line = piece.line}}));
      } else {
        current.right.push_back(piece.text == "VOID" ? none<Symbol>
                                                     : resolve(file, piece.text, piece.line));
      }
    }
    for (RuleSpec& spec : close(groups.back())) {
      spec.left = left;
      builder_.add(spec);
    }
  }

  const GrammarFile& file_;
  GrammarBuilder& builder_;
  bool weighted_ = false;
  std::deque<JsgfFile> files_;
  std::set<const JsgfFile::Rule*> seen_;
  std::deque<std::pair<const JsgfFile*, const JsgfFile::Rule*>> todo_;
};

}  // namespace

void read_jsgf(const GrammarFile& file, GrammarBuilder& builder) {
  builder.prefer_plain_names();
  JsgfReader reader(file, builder);
  bool weighted = reader.has_weights();
  if (!weighted && reader.uses_other_files()) {
    // Only reading the grammar tells which files it needs.
    GrammarBuilder scratch(file.name);
    JsgfReader trial(file, scratch);
    trial.read(false);
    weighted = trial.has_weights();
  }
  reader.read(weighted);
}

}  // namespace troupe::detail
