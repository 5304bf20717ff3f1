// The rules and terminals of a Lark grammar and of all that it imports, by the names that Lark
// gives them.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "grammar/formats/lark_file.hpp"

namespace troupe::detail {

class LarkDefinitions {
 public:
  /// Throws `Error` with the place of the first mistake.
  explicit LarkDefinitions(const GrammarFile& file);

  /// Throws `Error` with the place of its use if there is none.
  const LarkDefinition& find(const std::string& name, const std::string& source,
                             std::uint32_t line) const;
  const std::map<std::string, LarkDefinition>& all() const { return definitions_; }
  /// The names that the file itself defines, in its order, and then those that it imports.
  const std::vector<std::string>& own() const { return own_; }
  const std::vector<LarkExpression>& ignored() const { return ignored_; }

 private:
  using Renaming = std::function<std::string(const std::string&)>;

  void load(const GrammarFile& file, const std::string& folder, const Renaming& rename);
  void import_file(const GrammarFile& user, const std::string& folder,
                   const LarkFile::Import& import, const Renaming& rename);
  void define(LarkDefinition definition);

  const SiblingFiles& siblings_;
  std::map<std::string, LarkDefinition> definitions_;
  std::vector<std::string> own_;
  std::vector<LarkExpression> ignored_;
  std::vector<std::string> importing_;  // the files that are being read
  std::size_t imports_ = 0;
};

}  // namespace troupe::detail
