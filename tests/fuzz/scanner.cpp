// Fuzzes the native scanner. However a text is cut into blocks, it must give the same sound arrays, or a fault.
// With -DWITHOUT_LIBFUZZER, a seeded generator stands in for libFuzzer, so that any compiler can run a short round.
#include "formats/scanner.hpp"

#include <random>

#include "fuzzing.hpp"

using namespace satmax;

static std::optional<Scanner> scanned(const Rules& rules, std::string_view text, std::size_t step) {
  return fed(Scanner(rules, 1), text, [&](std::size_t at) { return std::min(at + step, text.size()); });
}

// The first two bytes choose the rules and the size of a block.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  const char* const tops[] = {"", "10", "2.5", "1e30"};
  const int choice = data[0];
  const Rules rules{Grammar(choice & 3),
                    tops[choice >> 2 & 3],
                    (choice >> 4 & 3) - 1,
                    bool(choice & 64),
                    true,
                    250000000,
                    100,
                    300,
                    64,
                    400};
  const std::string_view text(reinterpret_cast<const char*>(data) + 2, size - 2);
  const auto whole = scanned(rules, text, size), pieces = scanned(rules, text, 1 + data[1] % 32);
  CHECK(whole.has_value() == pieces.has_value());
  if (!whole) return 0;
  CHECK(whole->literals == pieces->literals && whole->starts == pieces->starts && whole->lines == pieces->lines);
  CHECK(whole->weights == pieces->weights && whole->flags == pieces->flags && whole->places == pieces->places);
  CHECK(whole->spilled == pieces->spilled && whole->spilled_text == pieces->spilled_text);
  CHECK(std::ranges::count(whole->spilled_text, ' ') == std::ssize(whole->spilled));
  for (auto index : whole->spilled) CHECK(index < std::ssize(whole->flags) && !whole->weights.begin()[index]);
  CHECK(whole->line == pieces->line && whole->filled_lines == pieces->filled_lines);
  CHECK(whole->starts.size() == whole->flags.size() + 1 && whole->weights.size() == whole->flags.size());
  CHECK(std::ranges::is_sorted(whole->starts) && whole->starts.end()[-1] == std::ssize(whole->literals));
  CHECK(rules.grammar != Grammar::kEdges || whole->literals.size() == 2 * whole->flags.size());
  for (int literal : whole->literals) CHECK(literal && std::abs(literal) <= 250000001);
  std::uint64_t total = 1;
  for (auto weight : whole->weights) CHECK(!__builtin_add_overflow(total, weight, &total));
  return 0;
}

#ifdef WITHOUT_LIBFUZZER
int main() {
  const char* const words[] = {"0", "1", "2", "-3", "+", "-", ".", "e", "h", "c", "%", "1e-9", "9999999999", "EOF"};
  std::mt19937 random(1);
  for (int round = 0; round < 100'000; ++round) {
    std::string input{char(random()), char(random())};
    for (auto left = random() % 40; left--;) {
      input += words[random() % (random() % 4 ? 4 : std::size(words))];
      if (random() % 16) input += random() % (input.back() == '0' ? 1 + round % 2 : 8) ? ' ' : '\n';
    }
    LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(input.data()), input.size());
  }
}
#endif
