// Short vectors in the widest registers that this processor has, chosen at run time.
#pragma once

#include "base/common.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

// Code takes on the instructions of the function that it is inlined into.
#define SATMAX_INLINE __attribute__((always_inline))

namespace satmax {

template <class Item, int Bytes>
struct Register {
  typedef Item Type __attribute__((vector_size(Bytes), may_alias));
};

#if defined(__x86_64__)
template <class Work>
__attribute__((target("avx512f,avx512vl,avx512dq,fma"), flatten)) auto with_avx512(Work& work) {
  return work.template operator()<64>();
}
template <class Work>
__attribute__((target("avx2,fma"), flatten)) auto with_avx2(Work& work) {
  return work.template operator()<32>();
}
#endif

// Calls work<Bytes>(), compiled for registers of that size.
template <class Work>
auto with_widest_registers(Work work) {
#if defined(__x86_64__)
  // Unused dimensions decay to subnormal numbers, which are a hundred times slower unless they are flushed to zero.
  struct Flush {
    unsigned saved = _mm_getcsr();
    Flush() { _mm_setcsr(saved | _MM_FLUSH_ZERO_ON); }
    ~Flush() { _mm_setcsr(saved); }
  } flush;
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) return with_avx512(work);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return with_avx2(work);
#endif
  return work.template operator()<16>();
}

template <class Item>
struct alignas(64) CacheLine {
  Item items[64 / sizeof(Item)];
};

// The sum of a register of floats, or the greatest in a register of integers.
template <class Item, int Bytes>
SATMAX_INLINE inline Item fold(const typename Register<Item, Bytes>::Type& lanes) {
  if constexpr (Bytes == 16 && std::is_integral_v<Item>) {
    return std::max(std::max(lanes[0], lanes[2]), std::max(lanes[1], lanes[3]));
  } else if constexpr (Bytes == 16) {
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
  } else {
    typename Register<Item, Bytes / 2>::Type low, high;
    std::memcpy(&low, &lanes, Bytes / 2);
    std::memcpy(&high, reinterpret_cast<const char*>(&lanes) + Bytes / 2, Bytes / 2);
    return fold<Item, Bytes / 2>(std::is_integral_v<Item> ? (low > high ? low : high) : low + high);
  }
}

template <int Rank, int Bytes>
struct Vector {
  static constexpr int kParts = Rank * 4 / Bytes;
  typename Register<float, Bytes>::Type parts[kParts];

  SATMAX_INLINE void set(float factor, const Vector& other) {
#pragma GCC unroll 16
    for (int part = 0; part < kParts; ++part) parts[part] = factor * other.parts[part];
  }
  SATMAX_INLINE void add(float factor, const Vector& other) {
#pragma GCC unroll 16
    for (int part = 0; part < kParts; ++part) parts[part] += factor * other.parts[part];
  }
  SATMAX_INLINE void add_product(const Vector& one, const Vector& other) {
#pragma GCC unroll 16
    for (int part = 0; part < kParts; ++part) parts[part] += one.parts[part] * other.parts[part];
  }
  SATMAX_INLINE float sum() const {
    auto total = parts[0];
    for (int part = 1; part < kParts; ++part) total += parts[part];
    return fold<float, Bytes>(total);
  }
  SATMAX_INLINE float dot(const Vector& other) const {
    auto sum = parts[0] * other.parts[0];
#pragma GCC unroll 16
    for (int part = 1; part < kParts; ++part) sum += parts[part] * other.parts[part];
    return fold<float, Bytes>(sum);
  }
};

}  // namespace satmax
