#include "base/limits/memory_account.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/process_memory.hpp"

namespace troupe::detail {

std::size_t MemoryAccount::room() const {
  std::size_t least = SIZE_MAX;
  for (const MemoryAccount* each = this; each != nullptr; each = each->parent_.get()) {
    if (each->limit_ != 0) least = std::min(least, static_cast<std::size_t>(each->own_room()));
  }
  return least;
}

void MemoryAccount::post() noexcept {
  // A leaf that has freed more than it allocated makes no room for the others.
  const std::int64_t unposted = unposted_.exchange(0, std::memory_order_relaxed);
  const std::int64_t before = posted_.fetch_add(unposted);
  const std::int64_t change =
      std::max<std::int64_t>(before + unposted, 0) - std::max<std::int64_t>(before, 0);
  if (change == 0) return;
  if (!attached_) attach();
  for (MemoryAccount* each = this; each != nullptr; each = each->parent_.get())
    each->note_change(change);
}

// The allocator keeps what is freed, and may not be able to use it again. So that the process stays
// near the limit too, that is given back when it could matter.
void MemoryAccount::note_change(std::int64_t change) noexcept {
  const std::int64_t now = bytes_ += change;
  if (limit_ == 0) return;
  if (change < 0) {
    freed_ -= change;
    return;
  }
  if (now > limit_) stop_largest_holders();
  constexpr std::int64_t least_trimmed = 4 << 20;
  if (now > limit_ / 8 && freed_ > std::max({limit_ - now, limit_ / 16, least_trimmed}) &&
      kind_ == Kind::group) {
    freed_ = 0;
    return_free_memory();
  }
}

bool MemoryAccount::become(Kind kind) {
  Kind before = kind_;
  return before != Kind::stopped && kind_.compare_exchange_strong(before, kind);
}

void MemoryAccount::fix() {
  kind_ = Kind::kept;
  post();
  if (parent_ != nullptr) parent_->fixed_ += bytes_;
  kind_ = Kind::fixed;
}

void MemoryAccount::check_growth(std::size_t missing) const {
  const auto more = static_cast<std::int64_t>(missing);
  for (const MemoryAccount* full = parent_.get(); full != nullptr; full = full->parent_.get()) {
    if (full->limit_ == 0 || full->limit_ - full->bytes_ - more > full->own_room() / 8) continue;
    const std::lock_guard guard(tree_mutex());
    const MemoryAccount* holder = this;
    while (holder != full && holder->is_among_largest(more)) holder = holder->parent_.get();
    if (holder == full) refuse(*full, "the session");
  }
}

/// Among its siblings that can be stopped.
bool MemoryAccount::is_among_largest(std::int64_t missing) const {
  for (const MemoryAccount* other = parent_->first_child_; other != nullptr; other = other->next_) {
    const Kind kind = other->kind_;
    if (kind != Kind::fixed && kind != Kind::kept && 3 * other->bytes_ > 4 * (bytes_ + missing))
      return false;
  }
  return true;
}

void MemoryAccount::refuse_growth() const {
  const MemoryAccount* tightest = this;
  for (const MemoryAccount* each = this; each != nullptr; each = each->parent_.get()) {
    if (each->limit_ != 0 && (tightest->limit_ == 0 || each->limit_ < tightest->limit_))
      tightest = each;
  }
  refuse(*tightest, "the session");
}

void MemoryAccount::refuse(const MemoryAccount& full, std::string_view subject, bool crowded) {
  const double mebibytes = static_cast<double>(full.limit_) / (1 << 20);
  if (full.kind_ != Kind::group) {
    throw MemoryError(fmt::format(
        "the connection is past its memory limit of {:.10g} MiB, a share of the option max_memory",
        mebibytes));
  }
  const std::string message = fmt::format(
      "{} is past the memory limit of {:.10g} MiB (the option max_memory)", subject, mebibytes);
  if (crowded) throw CrowdedError(message);
  throw MemoryError(message);
}

std::mutex& MemoryAccount::tree_mutex() const {
  const MemoryAccount* root = this;
  while (root->parent_ != nullptr) root = root->parent_.get();
  return root->mutex_;
}

void MemoryAccount::attach() {
  const std::lock_guard guard(tree_mutex());
  for (MemoryAccount* each = this; each->parent_ != nullptr && !each->attached_;
       each = each->parent_.get()) {
    each->next_ = std::exchange(each->parent_->first_child_, each);
    if (each->next_ != nullptr) each->next_->previous_ = each;
    each->attached_ = true;
  }
}

void MemoryAccount::detach() noexcept {
  const std::lock_guard guard(tree_mutex());
  (previous_ == nullptr ? parent_->first_child_ : previous_->next_) = next_;
  if (next_ != nullptr) next_->previous_ = previous_;
  if (kind_ == Kind::fixed) parent_->fixed_ -= bytes_;
  for (MemoryAccount* each = parent_.get(); each != nullptr; each = each->parent_.get()) {
    each->bytes_ -= bytes_;
    each->freed_ += bytes_;
  }
}

void MemoryAccount::stop_largest_holders() noexcept {
  const std::lock_guard guard(tree_mutex());
  for (Survey found = survey(); found.live > limit_ && found.victim != nullptr; found = survey()) {
    const std::int64_t own = found.victim->bytes_;
    if (found.idle == nullptr || own >= own_room() / 4) {
      found.victim->stop(*this, found.live - fixed_ - own > own_room() / 8 && own <= own_room());
      continue;
    }
    // A survey takes long where there are many, so it frees a little more than is needed.
    std::int64_t wanted = found.live - limit_ + own_room() / 64;
    stop_idle(*this, found.idle->bytes_ * 3 / 4, wanted);
  }
}

void MemoryAccount::stop(const MemoryAccount& full, bool crowded) {
  Kind before = kind_;
  if (before == Kind::kept || before == Kind::fixed) return;  // its work has just ended
  stopped_by_ = &full;
  stopped_at_ = bytes_.load();
  crowded_ = crowded;
  if (kind_.compare_exchange_strong(before, Kind::stopped) && wake_) wake_();
}

// NOLINTNEXTLINE(misc-no-recursion): four levels at most
void MemoryAccount::stop_idle(const MemoryAccount& full, std::int64_t least, std::int64_t& wanted) {
  if (kind_ == Kind::idle && bytes_ >= least) {
    wanted -= bytes_;
    stop(full, true);
  }
  for (MemoryAccount* child = first_child_; child != nullptr && wanted > 0; child = child->next_)
    child->stop_idle(full, least, wanted);
}

// The sums come from the leaves, since the inner nodes may be in the middle of a change.
MemoryAccount::Survey MemoryAccount::survey() {  // NOLINT(misc-no-recursion): four levels at most
  const Kind kind = kind_;
  if (kind == Kind::stopped) return {};
  if (kind != Kind::group && kind != Kind::connection) {
    const std::int64_t own = std::max<std::int64_t>(bytes_, 0);
    MemoryAccount* const stoppable =
        own > 0 && (kind == Kind::work || kind == Kind::idle) ? this : nullptr;
    return {own, stoppable, kind == Kind::idle ? stoppable : nullptr};
  }
  Survey all;
  std::int64_t largest = 0;
  for (MemoryAccount* child = first_child_; child != nullptr; child = child->next_) {
    Survey part = child->survey();
    if (part.victim == nullptr && child->kind_ == Kind::connection) part.victim = child;
    all.live += part.live;
    if (part.idle != nullptr && (all.idle == nullptr || part.idle->bytes_ > all.idle->bytes_))
      all.idle = part.idle;
    if (part.victim == nullptr || part.live <= largest) continue;
    largest = part.live;
    all.victim = part.victim;
  }
  return all;
}

}  // namespace troupe::detail
