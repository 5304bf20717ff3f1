#include "simulation/render/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::simulation {
namespace {

constexpr double picture_width = 760;
// The frame within a chart. The legend's further lines move it down.
constexpr double left = 90;
constexpr double right = 725;
constexpr double frame_height = 261;
constexpr double line_height = 17;
constexpr std::string_view title_style = R"(font-size="15" font-weight="bold")";

/// All labels of an axis that reaches `highest` have the same form.
std::string figure(double value, double highest = 0) {
  return std::max(value, highest) >= 1e7 ? fmt::format("{:.3g}", value)
                                         : fmt::format("{:.7g}", value);
}

class Axis {
 public:
  struct Tick {
    double value;
    std::string label;
  };

  Axis(const Diagram& chart, double Point::*coordinate) {
    const bool across = coordinate == &Point::x;
    std::set<double> values;
    for (const Series& series : chart.series) {
      for (const Point& point : series.points) values.insert(point.*coordinate);
    }
    if (across && !chart.categories.empty()) {
      low_ = -0.5;
      high_ = static_cast<double>(chart.categories.size()) - 0.5;
      for (const std::string& name : chart.categories)
        ticks.push_back({static_cast<double>(ticks.size()), visible(name)});
    } else if (!values.empty() && (across ? chart.logarithmic_x : chart.logarithmic_y)) {
      make_logarithmic(values, across);
    } else {
      make_linear(
          values.empty() ? 0 : *values.rbegin(),
          std::ranges::all_of(values, [](double value) { return value == std::floor(value); }));
    }
  }

  double fraction(double value) const {
    return ((logarithmic_ ? std::log10(value) : value) - low_) / (high_ - low_);
  }

  std::vector<Tick> ticks;

 private:
  /// From 0 to a round number, in steps of 1, 2 or 5 times a power of ten.
  void make_linear(double largest, bool whole) {
    const double rough = whole ? std::max(largest / 7, 1.0) : largest / 7;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    double step = 1;
    for (const double factor : {10, 5, 2, 1}) {
      if (factor * power >= rough) step = factor * power;
    }
    const int steps = std::max(static_cast<int>(std::ceil(largest / step)), 1);
    high_ = step * steps;
    for (int i = 0; i <= steps; ++i) ticks.push_back({i * step, figure(i * step, high_)});
  }

  /// Across, the ticks are those values that have room, and else they are powers of ten.
  void make_logarithmic(const std::set<double>& values, bool across) {
    logarithmic_ = true;
    low_ = std::log10(*values.begin());
    high_ = std::log10(*values.rbegin());
    if (across && low_ < high_) {
      for (const double value : values) {
        if (ticks.empty() || fraction(value) - fraction(ticks.back().value) > 0.09)
          ticks.push_back({value, figure(value)});
      }
      return;
    }
    low_ = std::floor(low_);
    high_ = std::max(std::ceil(high_), low_ + 1);
    for (auto power = static_cast<int>(low_); power <= high_; ++power)
      ticks.push_back({std::pow(10, power), figure(std::pow(10, power))});
  }

  bool logarithmic_ = false;
  double low_ = 0;
  double high_ = 1;
};

std::string text(double x, double y, std::string_view attributes, std::string_view content) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes,
                     xml_text(content));
}

std::string rule(double x1, double y1, double x2, double y2, std::string_view attributes) {
  return fmt::format("<line x1=\"{:.1f}\" y1=\"{:.1f}\" x2=\"{:.1f}\" y2=\"{:.1f}\" {}/>\n", x1, y1,
                     x2, y2, attributes);
}

class Drawing {
 public:
  explicit Drawing(const Diagram& chart) : x_(chart, &Point::x), y_(chart, &Point::y) {
    body += text(left, 26, title_style, chart.title);
    draw_legend(chart);
    draw_axes(chart);
    for (std::size_t i = 0; i < chart.series.size(); ++i) draw(chart.series[i], colour_of(i));
  }

  double height() const { return bottom() + 55; }

  std::string body;

 private:
  static std::string_view colour_of(std::size_t series) {
    constexpr std::array colours{"#1b5391", "#d9730d", "#2b8a3e", "#c2255c",
                                 "#6741d9", "#0c8599", "#846358", "#495057"};
    return colours.at(series % colours.size());
  }

  double bottom() const { return top_ + frame_height; }
  double x(double value) const { return left + (right - left) * x_.fraction(value); }
  double y(double value) const { return bottom() - frame_height * y_.fraction(value); }

  void draw_legend(const Diagram& chart) {
    double key = left;
    for (std::size_t i = 0; i < chart.series.size(); ++i) {
      const Series& series = chart.series[i];
      if (series.name.empty()) continue;
      const double width = 45 + 7 * static_cast<double>(display_width(series.name));
      if (key > left && key + width > picture_width) {
        key = left;
        top_ += line_height;
      }
      if (!series.points.empty()) {
        body += rule(key, top_ - 16, key + 14, top_ - 16,
                     fmt::format(R"(stroke="{}" stroke-width="5")", colour_of(i)));
      }
      body += text(key + 20, top_ - 12, "", series.name);
      key += width;
    }
  }

  void draw_axes(const Diagram& chart) {
    constexpr std::string_view grid = R"(stroke="#e2e2e2")";
    constexpr std::string_view middle = R"(text-anchor="middle")";
    for (const auto& [value, label] : x_.ticks) {
      body += rule(x(value), top_, x(value), bottom(), grid);
      body += text(x(value), bottom() + 18, middle, label);
    }
    for (const auto& [value, label] : y_.ticks) {
      body += rule(left, y(value), right, y(value), grid);
      body += text(left - 7, y(value) + 4, R"(text-anchor="end")", label);
    }
    body += rule(left, top_, left, bottom(), R"(stroke="black")");
    body += rule(left, bottom(), right, bottom(), R"(stroke="black")");
    body += text((left + right) / 2, bottom() + 40, middle, chart.x_label);
    body += text(-(top_ + bottom()) / 2, 20, R"x(text-anchor="middle" transform="rotate(-90)")x",
                 chart.y_label);
  }

  void draw(const Series& series, std::string_view colour) {
    std::string path;
    for (const auto [across, up] : series.points) {
      if (series.style == Series::Style::joined_dots)
        path += fmt::format("{:.1f},{:.1f} ", x(across), y(up));
      if (series.style == Series::Style::dots || series.style == Series::Style::joined_dots) {
        body += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3.5\" fill=\"{}\"/>\n",
                            x(across), y(up), colour);
      } else if (series.style == Series::Style::marks) {
        body += rule(x(across), top_, x(across), bottom(),
                     fmt::format(R"(stroke="{}" stroke-width="2" stroke-dasharray="6 3")", colour));
      } else {
        path += fmt::format("{:.1f},{:.1f} ", x(across), y(up));
      }
    }
    if (path.empty()) return;
    body += fmt::format(
        "<polyline points=\"{}\" stroke=\"{}\" stroke-width=\"1.5\" fill=\"{}\" "
        "fill-opacity=\"0.3\"/>\n",
        path, colour, series.style == Series::Style::area ? colour : "none");
  }

  Axis x_;
  Axis y_;
  double top_ = 64;
};

/// From a pale yellow through orange to a dark red; grey for nothing at all.
std::string heat_colour(double share) {
  if (share <= 0) return "#e9e9e9";
  constexpr std::array<std::array<double, 3>, 3> stops{
      {{255, 243, 191}, {240, 140, 0}, {120, 10, 30}}};
  const std::size_t stop = share < 0.5 ? 0 : 1;
  std::string colour = "#";
  for (std::size_t part = 0; part < 3; ++part) {
    const double value = std::lerp(stops.at(stop).at(part), stops.at(stop + 1).at(part),
                                   2 * share - static_cast<double>(stop));
    colour += fmt::format("{:02x}", std::lround(value));
  }
  return colour;
}

std::string cell(double x, double y, double width, double height, std::string_view colour) {
  return fmt::format(
      "<rect x=\"{:.2f}\" y=\"{:.2f}\" width=\"{:.2f}\" height=\"{:.2f}\" fill=\"{}\"/>\n", x, y,
      width, height, colour);
}

constexpr double map_size = 290;

std::string heat_map(const HeatMap& map, double x) {
  constexpr double top = 56;
  constexpr int scale_steps = 20;
  const std::size_t rows = (map.cells.size() + map.columns - 1) / map.columns;
  const double side = map_size / static_cast<double>(std::max(rows, map.columns));
  const double drawn = side > 8 ? side - 1 : side;
  const double most = std::ranges::max(map.cells);
  std::string body = text(x, 26, title_style, map.title) + text(x, 45, "", map.note);
  body += "<g shape-rendering=\"crispEdges\">\n";
  for (std::size_t i = 0; i < map.cells.size(); ++i) {
    const std::size_t row = i / map.columns;
    body +=
        cell(x + side * static_cast<double>(i % map.columns), top + side * static_cast<double>(row),
             drawn, drawn, heat_colour(most > 0 ? map.cells[i] / most : 0));
  }
  constexpr double scale_top = top + map_size + 10;
  for (int i = 0; i < scale_steps; ++i) {
    body += cell(x + i * map_size / scale_steps, scale_top, map_size / scale_steps, 10,
                 heat_colour((i + 0.5) / scale_steps));
  }
  return body + "</g>\n" + text(x, scale_top + 25, "", "above 0; grey is 0") +
         text(x + map_size, scale_top + 25, R"(text-anchor="end")",
              fmt::format("{:.3g}{}", most, map.unit));
}

}  // namespace

Picture::Picture(std::string_view heading) {
  constexpr std::size_t columns = 95;
  constexpr std::size_t most_lines = 4;
  const std::string shown = visible(heading);
  std::vector<std::string> lines(1);
  for (const std::string_view word : split_words(shown)) {
    if (!lines.back().empty() && display_width(lines.back()) + display_width(word) > columns)
      lines.emplace_back();
    lines.back().append(word) += ' ';
  }
  if (lines.size() > most_lines) lines[most_lines - 1] += "…";
  lines.resize(std::min(lines.size(), most_lines));
  for (const std::string& line : lines)
    body_ += text(left, height_ += line_height, R"(fill="#555")", trimmed(line));
}

void Picture::add(const Diagram& chart) {
  const Drawing drawing(chart);
  add_part(drawing.body, drawing.height());
}

void Picture::add(std::span<const HeatMap> maps) {
  std::string part;
  for (double x = left; const HeatMap& map : maps)
    part += heat_map(map, std::exchange(x, right - map_size));
  add_part(part, map_size + 105);
}

void Picture::add_part(const std::string& part, double height) {
  body_ += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", height_, part);
  height_ += height;
}

std::string Picture::svg() const {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" font-family=\"sans-serif\" font-size=\"12\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{2}</svg>\n",
      picture_width, height_ + 5, body_);
}

}  // namespace troupe::detail::simulation
