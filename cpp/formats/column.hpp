// A growing array of numbers. Unlike std::vector it grows by realloc, which moves a large array by remapping its
// pages, so reading neither copies the formula nor holds it twice.
#pragma once

#include "base/common.hpp"

namespace satmax {

template <class Item>
class Column {
 public:
  std::size_t size() const { return size_; }
  Item* begin() const { return items_.get(); }
  Item* end() const { return begin() + size_; }
  bool operator==(const Column& other) const { return std::ranges::equal(*this, other); }

  void push_back(Item item) {
    if (size_ == capacity_) reserve(size_ + size_ / 2 + kFirstCapacity);
    begin()[size_++] = item;
  }

  // Leaves the column empty. The caller frees the result, which is never null.
  Item* release() {
    reserve(size_ + 1);
    size_ = capacity_ = 0;
    return items_.release();
  }

 private:
  static constexpr std::size_t kFirstCapacity = 64;
  struct Free {
    void operator()(Item* items) const { std::free(items); }
  };

  [[gnu::noinline]] void reserve(std::size_t capacity) {
    auto* const moved = static_cast<Item*>(std::realloc(begin(), capacity * sizeof(Item)));
    if (!moved) throw std::bad_alloc();
    (void)items_.release();
    items_.reset(moved);
    capacity_ = capacity;
  }

  std::unique_ptr<Item, Free> items_;
  std::size_t size_ = 0, capacity_ = 0;
};

}  // namespace satmax
