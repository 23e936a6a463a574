// A large array is several times faster to fill and to access at random on large pages, which Linux often gives only
// on request.
#pragma once

#include "base/common.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace satmax {

// For memory that was not yet written.
inline void ask_for_large_pages([[maybe_unused]] const void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kPage = 1 << 21;
  const auto start = reinterpret_cast<std::uintptr_t>(memory);
  const auto first = (start + kPage - 1) / kPage * kPage, end = start + bytes;
  if (first + kPage <= end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
}

template <class Item>
void reserve_large(std::vector<Item>& items, std::size_t count) {
  if (items.capacity() >= count) return;
  items.reserve(count);
  ask_for_large_pages(items.data(), count * sizeof(Item));
}

// The items are not initialised.
template <class Item>
std::unique_ptr<Item[]> large_array(std::size_t count) {
  std::unique_ptr<Item[]> items(new Item[count]);
  ask_for_large_pages(items.get(), count * sizeof(Item));
  return items;
}

}  // namespace satmax
