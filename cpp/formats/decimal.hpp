// A number as a file spells it, without rounding and of any size.
#pragma once

#include "formats/text.hpp"

namespace satmax {

// The magnitude is digits * 10^exponent. The digits neither start nor end with 0, so zero has none.
struct Decimal {
  bool negative = false;
  std::string digits;
  std::int64_t exponent = 0;

  // Takes 12, -1.5, +.5, 5. and 2.5E-3.
  static std::optional<Decimal> parse(std::string_view text) {
    const bool negative = text.starts_with('-');
    text.remove_prefix(negative || text.starts_with('+'));
    const NumberText parts(text);
    if (!parts.length || parts.length < text.size()) return std::nullopt;
    Decimal number{negative, std::string(parts.digits), parts.exponent};
    std::erase(number.digits, '.');
    number.digits.erase(0, number.digits.find_first_not_of('0'));
    for (; number.digits.ends_with('0'); ++number.exponent) number.digits.pop_back();
    return number.digits.empty() ? Decimal{} : number;
  }

  // How many digits stand before the point.
  std::int64_t order() const { return std::ssize(digits) + exponent; }

  // For a `bound` that is not negative.
  bool at_least(const Decimal& bound) const {
    if (negative) return false;
    if (digits.empty() || bound.digits.empty()) return bound.digits.empty();
    return order() != bound.order() ? order() > bound.order() : digits >= bound.digits;
  }

  // The magnitude times 10^places, rounded up, or 2^64 - 1 if that is less.
  std::uint64_t units(std::int64_t places) const {
    std::uint64_t value = 0;
    if (digits.empty()) return 0;
    for (std::int64_t at = 0; at < order() + places; ++at) {
      const unsigned digit = at < std::ssize(digits) ? digits[at] - '0' : 0;
      if (__builtin_mul_overflow(value, 10u, &value) || __builtin_add_overflow(value, digit, &value)) return UINT64_MAX;
    }
    return value + (exponent + places < 0 && value < UINT64_MAX);
  }
};

}  // namespace satmax
