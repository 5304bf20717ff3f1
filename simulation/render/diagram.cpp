#include "simulation/render/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text/escape.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::simulation {
namespace {

constexpr double picture_width = 760;
constexpr double chart_height = 380;
// The frame within a chart.
constexpr double left = 90;
constexpr double right = 725;
constexpr double top = 64;
constexpr double bottom = 325;

/// From 0 to a round number, in steps of 1, 2 or 5 times a power of ten.
struct Axis {
  explicit Axis(double largest) {
    const double rough = std::max(largest / 7, 1.0);
    const double power = std::pow(10, std::floor(std::log10(rough)));
    for (const double factor : {10, 5, 2, 1}) {
      if (factor * power >= rough) step = factor * power;
    }
    steps = std::max(static_cast<int>(std::ceil(largest / step)), 1);
  }

  double fraction(double value) const { return value / (step * steps); }

  double step = 1;
  int steps = 1;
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
  explicit Drawing(const Diagram& chart)
      : x_(largest(chart, &Point::x)), y_(largest(chart, &Point::y)) {
    constexpr std::array colours{"#1b5391", "#d9730d", "#2b8a3e"};
    draw_axes(chart);
    double key = left;
    for (std::size_t i = 0; i < chart.series.size(); ++i) {
      const std::string_view colour = colours.at(i % colours.size());
      draw(chart.series[i], colour);
      body += rule(key, top - 16, key + 14, top - 16,
                   fmt::format(R"(stroke="{}" stroke-width="5")", colour));
      body += text(key + 20, top - 12, "", chart.series[i].name);
      key += 45 + 7 * static_cast<double>(display_width(chart.series[i].name));
    }
  }

  std::string body;

 private:
  static double largest(const Diagram& chart, double Point::*coordinate) {
    double found = 0;
    for (const Series& series : chart.series) {
      for (const Point& point : series.points) found = std::max(found, point.*coordinate);
    }
    return found;
  }

  double x(double value) const { return left + (right - left) * x_.fraction(value); }
  double y(double value) const { return bottom - (bottom - top) * y_.fraction(value); }

  void draw_axes(const Diagram& chart) {
    constexpr std::string_view grid = R"(stroke="#e2e2e2")";
    constexpr std::string_view middle = R"(text-anchor="middle")";
    for (int i = 0; i <= x_.steps; ++i) {
      body +=
          rule(x(i * x_.step), top, x(i * x_.step), bottom, i == 0 ? R"(stroke="black")" : grid);
      body += text(x(i * x_.step), bottom + 18, middle, fmt::format("{:.8g}", i * x_.step));
    }
    for (int i = 0; i <= y_.steps; ++i) {
      body +=
          rule(left, y(i * y_.step), right, y(i * y_.step), i == 0 ? R"(stroke="black")" : grid);
      body += text(left - 7, y(i * y_.step) + 4, R"(text-anchor="end")",
                   fmt::format("{:.8g}", i * y_.step));
    }
    body += text(left, 26, R"(font-size="15" font-weight="bold")", chart.title);
    body += text((left + right) / 2, bottom + 40, middle, chart.x_label);
    body += text(-(top + bottom) / 2, 20, R"x(text-anchor="middle" transform="rotate(-90)")x",
                 chart.y_label);
  }

  void draw(const Series& series, std::string_view colour) {
    std::string path;
    for (const auto [across, up] : series.points) {
      if (series.style == Series::Style::dots) {
        body += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3.5\" fill=\"{}\"/>\n",
                            x(across), y(up), colour);
      } else if (series.style == Series::Style::marks) {
        body += rule(x(across), top, x(across), bottom,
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
};

}  // namespace

std::string svg(std::span<const Diagram> charts) {
  std::string picture = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" font-family=\"sans-serif\" font-size=\"12\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
      picture_width, chart_height * static_cast<double>(charts.size()));
  for (std::size_t i = 0; i < charts.size(); ++i) {
    picture += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n",
                           chart_height * static_cast<double>(i), Drawing(charts[i]).body);
  }
  return picture + "</svg>\n";
}

}  // namespace troupe::detail::simulation
