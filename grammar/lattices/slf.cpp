// Reads a lattice in HTK's Standard Lattice Format (SLF).
//
// Lines of name=value fields: a header that ends with the numbers of nodes and links, then those.
// A word stands on a link, or on the node that the link ends at. Sub-lattices may come first, each
// closed by a full stop, for nodes to stand for. See "The HTK Book", chapter "Standard Lattice
// Format".
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/decoder.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/lattices/lattice.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using SlfFields = std::map<std::string, std::string, std::less<>>;

/// `text` without the backslashes that protect a character or give a byte in octal.
std::string unescaped(std::string_view text) {
  std::string value;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\\' && at + 1 < text.size()) {
      const std::string_view digits = text.substr(++at, 3);
      if (digits.size() == 3 && digits.find_first_not_of("01234567") == std::string_view::npos) {
        value +=
            static_cast<char>((digits[0] - '0') * 64 + (digits[1] - '0') * 8 + (digits[2] - '0'));
        at += 2;
        continue;
      }
    }
    value += text[at];
  }
  return clean_text(value);
}

/// Takes a value off `rest`. A quote that nothing closes is part of the word, as in 'em.
std::string take_value(std::string_view& rest) {
  const auto find = [&](std::size_t at, auto stops) {
    while (at < rest.size() && !stops(first_character(rest.substr(at)).code)) {
      if (rest[at] == '\\' && at + 1 < rest.size()) ++at;
      at += first_character(rest.substr(at)).bytes;
    }
    return at;
  };
  std::size_t end = find(0, is_space);
  std::string_view value = rest.substr(0, end);
  if (rest.starts_with('"') || rest.starts_with('\'')) {
    const std::size_t close =
        find(1, [&](char32_t code) { return code == static_cast<char32_t>(rest[0]); });
    if (close < rest.size() && find(close + 1, is_space) == close + 1) {
      value = rest.substr(1, close - 1);
      end = close + 1;
    }
  }
  rest = trimmed(rest.substr(end));
  return unescaped(value);
}

class SlfReader {
 public:
  explicit SlfReader(LineReader lines) : lines_(std::move(lines)) {}

  Lattice read() {
    while (const auto line = lines_.next()) {
      const std::string_view text = trimmed(*line);
      if (text == ".") {
        if (part_.first_line > 0) close();
      } else if (!text.empty() && text[0] != '#') {
        if (part_.first_line == 0)
          part_ = {.first_line = lines_.line(), .first_text = std::string(text)};
        read_fields(text);
        if (field("J"))
          read_link();
        else if (field("I"))
          read_node();
        else
          read_header();
      }
    }
    if (!sublattices_.contains("")) return finish();
    if (part_.node_count) close();
    return sublattices_[""];
  }

 private:
  struct Node {
    std::string word;
    std::string sublattice;
  };
  /// One lattice of the file, so far.
  struct Part {
    std::size_t first_line = 0;
    std::string first_text;
    std::string name;
    std::optional<std::uint32_t> node_count;
    std::optional<std::uint32_t> link_count;
    std::size_t size_line = 0;
    std::optional<std::uint32_t> start;
    std::optional<std::uint32_t> end;
    std::map<std::uint32_t, Node> nodes;
    std::map<std::uint32_t, Lattice::Arc> links;
    SlfFields usual;  // those that every link has
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(lines_.place() + ": " + cause);
  }
  void check_size(std::size_t size) const {
    if (size > limits::lattice_size)
      throw LimitError(fmt::format("{}: the lattice is past the limit of {} nodes or links",
                                   lines_.place(), limits::lattice_size));
  }

  void close() {
    const std::string name = part_.name;
    if (name.empty() && sublattices_.contains(name))
      refuse_second_lattice(fmt::format("{}:{}", lines_.name(), part_.first_line),
                            part_.first_text);
    if (sublattices_.contains(name)) refuse("a second sub-lattice is called " + quote(name));
    sublattices_[name] = finish();
  }

  void read_fields(std::string_view rest) {
    fields_.clear();
    while (!rest.empty() && rest[0] != '#') {
      const std::size_t equals = rest.find('=');
      const std::string name(rest.substr(0, std::min(equals, rest.find_first_of(" \t"))));
      if (equals != name.size()) refuse(quote(name) + " is not a field, such as W=word");
      rest.remove_prefix(equals + 1);
      fields_[name] = take_value(rest);
    }
  }

  std::optional<std::string> field(std::string_view name, std::string_view long_name = "=") const {
    const auto found = fields_.contains(name) ? fields_.find(name) : fields_.find(long_name);
    return found == fields_.end() ? std::nullopt : std::optional(found->second);
  }

  std::optional<double> real(std::string_view name, std::string_view long_name = "=") const {
    const auto text = field(name, long_name);
    const auto number = text ? number_of<double>(*text) : std::nullopt;
    if (text && (!number || std::isnan(*number)))
      refuse(fmt::format("{}={} is not a number", name, quote(*text)));
    return number;
  }

  std::optional<std::uint32_t> whole(std::string_view name,
                                     std::string_view long_name = "=") const {
    const auto text = field(name, long_name);
    if (!text) return std::nullopt;
    const auto number = number_of<std::uint64_t>(*text);
    if (!number) refuse(fmt::format("{}={} is not a whole number", name, quote(*text)));
    check_size(*number);
    return static_cast<std::uint32_t>(*number);
  }

  /// The number of a node or a link, of which there are `count`.
  std::uint32_t index(std::string_view name, std::string_view long_name,
                      std::optional<std::uint32_t> count) const {
    if (!count) refuse("N= and L=, the numbers of nodes and links, must come first");
    const auto number = whole(name, long_name);
    if (!number) refuse(fmt::format("the link has no {}=", name));
    if (*number >= *count)
      refuse(fmt::format("{}={} is not below the {} that line {} announces", name, *number, *count,
                         part_.size_line));
    return *number;
  }

  void read_header() {
    if (!part_.nodes.empty() || !part_.links.empty()) {
      for (const char* opening : {"VERSION", "V", "UTTERANCE", "U", "NODES", "N"}) {
        if (const auto value = field(opening))
          refuse_second_lattice(lines_.place(), fmt::format("{}={}", opening, *value));
      }
      refuse("expected a node, I=, or a link, J=");
    }
    part_.name = field("S", "SUBLAT").value_or(part_.name);
    if (const auto count = whole("N", "NODES")) {
      part_.node_count = count;
      part_.size_line = lines_.line();
    }
    if (const auto count = whole("L", "LINKS")) part_.link_count = count;
    if (const auto node = whole("start")) part_.start = node;
    if (const auto node = whole("end")) part_.end = node;
    for (auto& [name, value] : header_) value = real(name).value_or(value);
    if (header_["base"] < 0 || header_["base"] == 1)
      refuse("base= must be 0, or a base of logarithms");
  }

  void read_node() {
    Node node{field("W", "WORD").value_or(""), field("L").value_or("")};
    if (!node.sublattice.empty() && !sublattices_.contains(node.sublattice))
      refuse("no sub-lattice above is called " + quote(node.sublattice));
    const std::uint32_t id = index("I", "=", part_.node_count);
    if (!part_.nodes.emplace(id, std::move(node)).second)
      refuse(fmt::format("node {} is there twice", id));
  }

  /// With `base=0`, scores are not logarithms.
  double natural(std::optional<double> score) {
    if (!score) return 0;
    return header_["base"] == 0 ? std::log(*score) : *score * std::log(header_["base"]);
  }

  void read_link() {
    const std::uint32_t id = index("J", "=", part_.link_count);
    const auto language = real("l", "language");
    double log = 0;
    for (const auto& [scale, score] : {std::pair{"acscale", real("a", "acoustic")},
                                       {"lmscale", language ? language : real("n", "ngram")},
                                       {"prscale", real("r")}}) {
      if (header_[scale] != 0) log += header_[scale] * natural(score);
    }
    if (std::isnan(log)) refuse("the link's score is out of range");
    if (std::abs(log) > limits::score && log != -HUGE_VAL)
      refuse_log_weight(lines_.place(), "the link's score");
    const Lattice::Arc arc{.from = index("S", "START", part_.node_count),
                           .to = index("E", "END", part_.node_count),
                           .text = field("W", "WORD").value_or(""),
                           .log = log};
    if (!part_.links.emplace(id, arc).second) refuse(fmt::format("link {} is there twice", id));
    check_whole(arc.text);
  }

  /// A link at the very end of the file is cut off if it lacks a field that all others have.
  void check_whole(const std::string& word) {
    const bool silent =
        !word.empty() && Lattice::labelled(0, 0, word, 0).kind == Lattice::Kind::silent;
    if (part_.links.size() == 1) part_.usual = fields_;
    std::erase_if(part_.usual, [&](const auto& usual) {
      if (fields_.contains(usual.first)) return false;
      if (!lines_.cut_off() || silent) return true;
      refuse(fmt::format("the last link has no {}= and no line ending; is the file cut off?",
                         visible(usual.first)));
    });
  }

  /// The node that the header names, or else the one that links have only at their `own` end.
  std::uint32_t outer_node(std::optional<std::uint32_t> named, const char* name,
                           std::uint32_t Lattice::Arc::*own,
                           std::uint32_t Lattice::Arc::*other) const {
    std::set<std::uint32_t> nodes;
    for (const auto& [id, arc] : part_.links) nodes.insert(arc.*own);
    for (const auto& [id, arc] : part_.links) nodes.erase(arc.*other);
    if (part_.links.empty() && part_.node_count == 1U) nodes = {0};
    if (named) nodes = {*named};
    const std::string place = fmt::format("{}:{}", lines_.name(), part_.size_line);
    if (nodes.size() != 1)
      throw Error(fmt::format("{0}: {1} nodes could be the lattice's {2}; name one with {2}=",
                              place, nodes.size(), name));
    if (*nodes.begin() >= part_.node_count)
      throw Error(fmt::format("{}: {}={} is not a node", place, name, *nodes.begin()));
    return *nodes.begin();
  }

  void add(Lattice& lattice, std::uint32_t from, std::uint32_t to, const std::string& word,
           double log) {
    poll_budget();
    // HTK takes the penalty as a natural logarithm, whatever the base is.
    if (!word.empty() && word != "!NULL") log += header_["wdpenalty"];
    if (std::isnan(log)) refuse("wdpenalty= is out of range");
    if (log > limits::score) refuse_log_weight(lines_.place(), "a link's score with wdpenalty=");
    if (log >= -limits::score) lattice.arcs.push_back(Lattice::labelled(from, to, word, log));
  }

  /// Copies each sub-lattice in before its node. Returns the states at which those nodes now begin.
  std::map<std::uint32_t, std::uint32_t> insert_sublattices(Lattice& lattice) const {
    std::map<std::uint32_t, std::uint32_t> entries;
    for (const auto& [id, node] : part_.nodes) {
      if (node.sublattice.empty()) continue;
      const Lattice& inner = sublattices_.at(node.sublattice);
      check_size(std::max(lattice.arcs.size() + inner.arcs.size(),
                          std::size_t{lattice.states} + inner.states));
      for (Lattice::Arc arc : inner.arcs) {
        arc.from += lattice.states;
        arc.to += lattice.states;
        lattice.arcs.push_back(std::move(arc));
      }
      lattice.arcs.push_back({lattice.states + inner.end, id});
      entries[id] = lattice.states + inner.start;
      lattice.states += inner.states;
    }
    return entries;
  }

  Lattice finish() {
    if (!part_.node_count || !part_.link_count)
      refuse("the lattice has no N= and L=, the numbers of its nodes and links");
    if (part_.links.size() < *part_.link_count ||
        (!part_.nodes.empty() && part_.nodes.size() < *part_.node_count)) {
      refuse(
          fmt::format("the lattice ends with {} nodes and {} links, but line {} announces {} and "
                      "{}; is the file cut off?",
                      part_.nodes.size(), part_.links.size(), part_.size_line, *part_.node_count,
                      *part_.link_count));
    }
    const std::uint32_t first =
        outer_node(part_.start, "start", &Lattice::Arc::from, &Lattice::Arc::to);
    Lattice lattice{*part_.node_count + 1, *part_.node_count,
                    outer_node(part_.end, "end", &Lattice::Arc::to, &Lattice::Arc::from)};
    const auto entries = insert_sublattices(lattice);
    const auto entry = [&](std::uint32_t node) {
      return entries.contains(node) ? entries.at(node) : node;
    };
    add(lattice, lattice.start, entry(first), part_.nodes[first].word, 0);
    for (const auto& [id, arc] : part_.links)
      add(lattice, arc.from, entry(arc.to), arc.text.empty() ? part_.nodes[arc.to].word : arc.text,
          arc.log);
    part_ = {};
    return lattice;
  }

  LineReader lines_;
  SlfFields fields_;
  std::map<std::string, double> header_{
      {"base", std::exp(1.0)}, {"acscale", 1}, {"lmscale", 1}, {"prscale", 1}, {"wdpenalty", 0}};
  Part part_;
  std::map<std::string, Lattice> sublattices_;
};

}  // namespace

Lattice read_slf(LineReader lines) { return SlfReader(std::move(lines)).read(); }

}  // namespace troupe::detail
