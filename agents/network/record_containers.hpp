// The object pool and hash index that an agent's memory is made of. Records keep their index for
// life, so that they can link to each other, and little room is spare: thousands of sentences may
// be open at once.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "agents/network/buffer.hpp"
#include "base/containers/ids.hpp"
#include "base/containers/prefetch.hpp"

namespace troupe::detail::network {

/// Records with a field `next`, through which the pool chains those that are free.
template <class Id, class Record>
class RecordPool {
 public:
  Record& operator[](Id id) { return records_[raw(id)]; }
  const Record& operator[](Id id) const { return records_[raw(id)]; }
  std::size_t size() const { return records_.size() - unused_; }
  std::size_t capacity() const { return records_.capacity(); }
  std::span<const Record> all() const { return records_; }
  bool ever_had(Id id) const { return raw(id) < records_.size(); }

  /// Adds a record, which the caller must fill.
  Id add() {
    if (unused_ == 0) [[likely]] {
      records_.extend();
      return id_at<Id>(records_.size() - 1);
    }
    --unused_;
    return std::exchange(free_, (*this)[free_].next);
  }

  void remove(Id id) {
    (*this)[id].next = std::exchange(free_, id);
    ++unused_;
  }

  void clear() {
    records_.clear();
    unused_ = 0;
  }

 private:
  Buffer<Record> records_;
  Id free_ = none<Id>;
  std::uint32_t unused_ = 0;
};

/// A pool whose records are also found by their field `key`, which has a `hash()`.
template <class Id, class Record>
class RecordIndex {
 public:
  using Key = decltype(Record::key);

  Record& operator[](Id id) { return records_[id]; }
  const Record& operator[](Id id) const { return records_[id]; }
  std::size_t size() const { return records_.size(); }
  std::size_t capacity() const { return records_.capacity(); }

  /// All of them, if none was ever removed.
  std::span<const Record> all() const { return records_.all(); }
  /// Visits those that are there, in no order.
  template <class Visit>
  void for_each(Visit visit) const {
    for (Id id : buckets_) {
      for (; id != none<Id>; id = records_[id].next) visit(records_[id]);
    }
  }

  /// Whether `id` names a record that is there now. For ids that come from outside.
  bool holds(Id id) const { return records_.ever_had(id) && find(records_[id].key) == id; }

  /// None if there is no such record.
  Id find(const Key& key) const {
    Id id = buckets_[bucket_of(key)];
    while (id != none<Id> && !(records_[id].key == key)) id = records_[id].next;
    return id;
  }

  /// Starts to load the bucket that `find` will read, or with `follow_pointers` its first record.
  void prefetch(const Key& key, bool follow_pointers) const {
    const Id& first = buckets_[bucket_of(key)];
    if (!follow_pointers) {
      prefetch_object(first);
    } else if (first != none<Id>) {
      prefetch_object(records_[first]);
    }
  }

  /// Adds a record with `key`, even if there is one.
  Id add(const Key& key) {
    if (records_.size() * sparseness_ >= buckets_.size()) [[unlikely]] {
      grow();
    }
    const Id id = records_.add();
    records_[id] = {.key = key, .next = std::exchange(buckets_[bucket_of(key)], id)};
    return id;
  }

  void remove(Id id) {
    detach(id);
    release(id);
  }

  /// The two halves of `remove`. Between them the record is not found, but can be attached again.
  void detach(Id id) {
    Id* link = &buckets_[bucket_of(records_[id].key)];
    while (*link != id) link = &records_[*link].next;
    *link = records_[id].next;
  }
  void release(Id id) { records_.remove(id); }
  void attach(Id id) {
    records_[id].next = std::exchange(buckets_[bucket_of(records_[id].key)], id);
  }

  void clear() {
    std::ranges::fill(buckets_, none<Id>);
    // Only a few indices are reused for many sentences, so those can afford more buckets.
    sparseness_ = 3;
    records_.clear();
  }

 private:
  using Buckets = std::vector<Id>;

  std::size_t bucket_of(const Key& key) const {
    return (key.hash() >> 32U) & (buckets_.size() - 1);
  }

  [[gnu::noinline]] void grow() {
    Buckets old(std::bit_ceil(std::max<std::size_t>(records_.size() * sparseness_ + 1, 16)),
                none<Id>);
    buckets_.swap(old);
    for (Id id : old) {
      while (id != none<Id>) {
        Record& record = records_[id];
        id = std::exchange(record.next, std::exchange(buckets_[bucket_of(record.key)], id));
      }
    }
  }

  RecordPool<Id, Record> records_;
  Buckets buckets_{none<Id>};
  std::size_t sparseness_ = 1;  // buckets for each record, at least
};

/// A value that takes only a pointer's room until it is first written.
template <class T>
class LazyValue {
 public:
  LazyValue() = default;
  LazyValue(const LazyValue& other)
      : value_(other ? std::make_unique<T>(*other.value_) : nullptr) {}
  LazyValue(LazyValue&&) noexcept = default;
  LazyValue& operator=(LazyValue other) noexcept {
    value_ = std::move(other.value_);
    return *this;
  }
  ~LazyValue() = default;

  explicit operator bool() const { return value_ != nullptr; }
  const T* operator->() const { return value_.get(); }

  T& write() {
    if (value_ == nullptr) value_ = std::make_unique<T>();
    return *value_;
  }

 private:
  std::unique_ptr<T> value_;
};

}  // namespace troupe::detail::network
