// Fuzzes the scanner of OPB files. Fed whole or line by line, a text must give the same sound arrays, or a fault.
#include "formats/sum_scanner.hpp"

#include "fuzzing.hpp"

using namespace satmax;

static std::optional<SumScanner> scanned(std::string_view text, bool by_lines) {
  return fed(SumScanner(1, 1000, 40), text, [&](std::size_t at) {
    return by_lines ? std::min(text.find('\n', at), text.size() - 1) + 1 : text.size();
  });
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const auto whole = scanned(text, false), pieces = scanned(text, true);
  CHECK(whole.has_value() == pieces.has_value());
  if (!whole) return 0;
  CHECK(whole->kinds == pieces->kinds && whole->lines == pieces->lines && whole->bounds == pieces->bounds);
  CHECK(whole->coefficients == pieces->coefficients && whole->factors == pieces->factors);
  CHECK(whole->term_starts.size() == whole->kinds.size() + 1 &&
        whole->term_starts.back() == std::ssize(whole->coefficients));
  CHECK(whole->factor_starts.size() == whole->coefficients.size() + 1 &&
        whole->factor_starts.back() == std::ssize(whole->factors));
  CHECK(std::ranges::adjacent_find(whole->factor_starts, std::greater_equal()) == whole->factor_starts.end());
  for (int factor : whole->factors) CHECK(factor && std::abs(factor) < 1002 + std::ssize(whole->names));
  for (auto number : whole->coefficients) CHECK(number < SumScanner::kNumeral + std::ssize(whole->numerals));
  return 0;
}
