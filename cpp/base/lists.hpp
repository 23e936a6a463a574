// A list of items for each key, all in one array (compressed sparse rows).
#pragma once

#include "base/common.hpp"

namespace satmax {

template <class Item, class Place = std::uint32_t>
struct Lists {
  std::vector<Place> starts{0};
  std::vector<Item> items;

  int size() const { return int(starts.size()) - 1; }
  Span<Item> operator[](std::size_t key) const { return {items.data() + starts[key], items.data() + starts[key + 1]}; }

  // A counting sort. It calls `for_each(add)` twice, and that must call `add(key, item)` for the same items each time.
  void fill(std::size_t keys, auto for_each) {
    starts.assign(keys + 2, 0);
    for_each([&](std::size_t key, const Item&) { ++starts[key + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    items.resize(starts.back());
    for_each([&](std::size_t key, const Item& item) { items[starts[key + 1]++] = item; });
    starts.pop_back();
  }
};

}  // namespace satmax
