#include "apps/cli/editor.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <histedit.h>
#include <langinfo.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <clocale>
#include <csignal>
#include <cstdlib>
#include <cwchar>
#include <memory>

#include "apps/cli/panel.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): only this thread uses the locale and the environment

constexpr std::size_t prompt_width = 2;

std::atomic<bool> suspend_asked = false;  // NOLINT(*-non-const-global-variables): for a handler

extern "C" void note_suspend(int /*signal*/) { suspend_asked = true; }

bool key_waits(std::chrono::milliseconds patience = {}) {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, static_cast<int>(patience.count())) > 0;
}

bool should_give_up() { return key_waits() || was_interrupted() || suspend_asked; }

/// `text` in up to `most` rows of `width` cells, broken at spaces, with an ellipsis if it is cut.
std::vector<std::string> wrap(const std::string& text, std::size_t width, std::size_t most) {
  std::vector<std::string> rows;
  const std::string shown = detail::visible(text);
  for (std::string_view rest = shown; rows.size() < most && !rest.empty();) {
    std::size_t size = 0;
    for (std::size_t used = 0; size < rest.size();) {
      const auto letter = rest.substr(size, detail::first_character(rest.substr(size)).bytes);
      used += detail::display_width(letter);
      if (used + 2 > width && size > 0) break;
      size += letter.size();
    }
    const std::size_t space = rest.rfind(' ', size);
    if (size < rest.size() && space != std::string_view::npos && space > 0) size = space;
    rows.emplace_back(rest.substr(0, size));
    rest = detail::trimmed(rest.substr(size));
    if (rows.size() == most && !rest.empty()) rows.back() += " …";
  }
  return rows;
}

class Editor {
 public:
  Editor(LoadedParser& loaded, Console& console) : console_(console), panels_(loaded) {
    const char* const no_color = std::getenv("NO_COLOR");
    const char* const terminal = std::getenv("TERM");
    can_move_ = terminal != nullptr && std::string_view(terminal) != "dumb";
    colored_ = can_move_ && (no_color == nullptr || *no_color == '\0');
    if (std::setlocale(LC_CTYPE, "") == nullptr ||
        std::string_view(nl_langinfo(CODESET)) != "UTF-8") {
      static_cast<void>(std::setlocale(LC_CTYPE, "C.UTF-8"));
    }
    edit_.reset(el_init("troupe", stdin, stdout, stderr));
    if (edit_ == nullptr || history_ == nullptr) throw Error("cannot set up the terminal");
    HistEvent event{};
    history(history_.get(), &event, H_SETSIZE, 1000);
    el_set(edit_.get(), EL_CLIENTDATA, this);
    el_set(edit_.get(), EL_EDITOR, "emacs");
    el_set(edit_.get(), EL_HIST, history, history_.get());
    el_set(
        edit_.get(), EL_PROMPT, +[](EditLine*) { return "> "; });
    el_wset(
        edit_.get(), EL_GETCFN,
        +[](EditLine* edit, wchar_t* key) { return self(edit).read(*key); });
    // The narrow form of this call leaks its strings.
    el_wset(
        edit_.get(), EL_ADDFN, L"complete", L"Complete a word",
        +[](EditLine* edit, int) { return self(edit).complete(); });
    for (const auto& [keys, action] : {std::pair{"^I", "complete"},
                                       {"^W", "ed-delete-prev-word"},
                                       {"\\e[3~", "ed-delete-next-char"},
                                       {"\\e[1~", "ed-move-to-beg"},
                                       {"\\e[4~", "ed-move-to-end"}}) {
      el_set(edit_.get(), EL_BIND, keys, action, nullptr);
    }
    static_cast<void>(std::signal(SIGTSTP, note_suspend));
  }

  void run() {
    console_.print(paint("2", "Tab completes, Enter starts a new sentence, Ctrl-D ends.") + '\n');
    console_.flush();
    int length = 0;
    while (const char* const entered = el_gets(edit_.get(), &length)) {
      const std::string text(detail::trimmed(entered));
      if (text.empty()) continue;
      HistEvent event{};
      history(history_.get(), &event, H_ENTER, text.c_str());
      for (const auto& row : rows_for({text, text.size(), true})) console_.print(row + '\n');
      console_.flush();
    }
    console_.print("\n");
    console_.flush();
    if (failure_) std::rethrow_exception(failure_);
    check_interrupt();
  }

 private:
  static Editor& self(EditLine* edit) {
    void* editor = nullptr;
    el_get(edit, EL_CLIENTDATA, &editor);
    return *static_cast<Editor*>(editor);
  }

  Line line() const {
    const LineInfoW* const info = el_wline(edit_.get());
    Line line{"", 0};
    for (const wchar_t* at = info->buffer; at != info->lastchar; ++at) {
      line.text += detail::utf8(static_cast<char32_t>(*at));
      if (at < info->cursor) line.cursor = line.text.size();
    }
    return line;
  }

  /// libedit asks for a key once the screen shows the last one. No exception may pass through it.
  int read(wchar_t& key) {
    try {
      const bool ready = wait_for_key();
      erase_panel();
      return ready ? read_key(key) : 0;
    } catch (...) {
      failure_ = std::current_exception();
      return 0;
    }
  }

  bool wait_for_key() {
    for (bool stale = true; !key_waits(stale ? std::chrono::milliseconds() : tick);) {
      if (was_interrupted()) return false;
      if (suspend_asked.exchange(false)) {
        suspend();
        stale = true;
      }
      if (console_.has_posted()) {
        erase_panel();
        console_.print("\r\x1b[K");
        console_.flush();
        console_.report_posted();
        refresh();
        stale = true;
      }
      if (std::exchange(columns_, console_.columns()) != columns_ && panel_shown_) {
        el_resize(edit_.get());
        console_.print("\x1b[H\x1b[J");
        refresh();
        stale = true;
      }
      if (std::exchange(stale, false) && can_move_) draw_below(rows_for(line()));
    }
    return true;
  }

  static int read_key(wchar_t& key) {
    std::mbstate_t state{};
    for (char byte = 0; ::read(STDIN_FILENO, &byte, 1) == 1;) {
      const std::size_t result = std::mbrtowc(&key, &byte, 1, &state);
      if (result == static_cast<std::size_t>(-1)) key = static_cast<unsigned char>(byte);
      if (result != static_cast<std::size_t>(-2)) return 1;
    }
    return 0;
  }

  unsigned char complete() {
    try {
      const std::string text = panels_.completion(line(), was_interrupted);
      const bool typeable = !text.empty() && detail::visible(text) == text;
      return typeable && el_insertstr(edit_.get(), text.c_str()) == 0 ? CC_REFRESH : CC_NORM;
    } catch (...) {
      return CC_ERROR;  // the panel tells why the sentence fails
    }
  }

  void suspend() {
    erase_panel();
    el_set(edit_.get(), EL_PREP_TERM, 0);
    static_cast<void>(std::raise(SIGSTOP));
    el_set(edit_.get(), EL_PREP_TERM, 1);
    refresh();
  }

  void refresh() {
    console_.flush();
    el_set(edit_.get(), EL_REFRESH);
  }

  std::string paint(std::string_view code, const std::string& text) const {
    return colored_ ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : text;
  }

  /// Those of an entered line stay on the screen, so they are not cut.
  std::vector<std::string> rows_for(const Line& line) {
    const bool entered = line.is_entered;
    constexpr std::size_t label_width = 12;
    const std::size_t width = std::max(console_.columns(), label_width + 8) - label_width;
    std::vector<std::string> rows;
    const auto add = [&](std::string label, const char* color, const std::string& text,
                         std::size_t most) {
      for (const std::string& row : wrap(text, width, entered ? SIZE_MAX : most)) {
        const std::size_t padding = label_width - label.size();
        rows.push_back(paint(color, std::exchange(label, "")) + std::string(padding, ' ') + row);
      }
    };
    try {
      const auto panel = panels_.make(line, entered ? was_interrupted : should_give_up);
      if (!panel) return rows;
      constexpr std::array colors{"1;32", "1;33", "1;31"};
      add(std::string(to_string(panel->status)), colors.at(static_cast<std::size_t>(panel->status)),
          panel->summary, 1);
      add(panel->parse_label, "2", panel->parse, 4);
      add("goals", "2", panel->goals, 2);
      add("plan", "2", panel->plan, 4);
      add("here", "2", panel->here, 2);
      add("next", "2", panel->next, 2);
    } catch (const ClusterError&) {
      throw;
    } catch (...) {
      std::string message;
      describe(std::current_exception(), message);
      add("failed", "1;31", message, 2);
    }
    return rows;
  }

  /// Replaces all that is below the line with `rows`, and puts the cursor back.
  void draw_below(const std::vector<std::string>& rows) {
    const Line now = line();
    const auto place_after = [&](std::string_view text) {
      std::size_t cells = prompt_width;
      for (const char32_t code : detail::characters(text)) {
        // libedit shows a control character as ^X, and a wide one never across two rows.
        const std::size_t width = code < ' ' ? 2 : detail::display_width(detail::utf8(code));
        cells += width + (code >= ' ' && width == 2 && cells % columns_ == columns_ - 1 ? 1 : 0);
      }
      return cells;
    };
    const std::size_t cursor = place_after(std::string_view(now.text).substr(0, now.cursor));
    const std::size_t down = place_after(now.text) / columns_ - cursor / columns_ + 1;
    const std::size_t up = down + std::max<std::size_t>(rows.size(), 1) - 1;
    console_.print(fmt::format("{}\r\x1b[J{}\x1b[{}A\x1b[{}G", std::string(down, '\n'),
                               fmt::join(rows, "\r\n"), up, cursor % columns_ + 1));
    console_.flush();
    panel_shown_ = !rows.empty();
  }

  void erase_panel() {
    if (panel_shown_) draw_below({});
  }

  Console& console_;
  PanelMaker panels_;
  std::unique_ptr<History, void (*)(History*)> history_{history_init(), history_end};
  std::unique_ptr<EditLine, void (*)(EditLine*)> edit_{nullptr, el_end};
  std::exception_ptr failure_;
  std::size_t columns_ = console_.columns();
  bool can_move_ = false;
  bool colored_ = false;
  bool panel_shown_ = false;
};

// NOLINTEND(concurrency-mt-unsafe)

}  // namespace

void run_editor(LoadedParser& loaded, Console& console) { Editor(loaded, console).run(); }

}  // namespace troupe::cli
