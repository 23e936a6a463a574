// What the scanners of LP and MPS files fill in.
#pragma once

#include "formats/text.hpp"

namespace satmax {

// mantissa * 10^exponent, with the digits that the file gives.
struct Numeral {
  // Exponents that mark something else. The mantissa is then a sign, or a sign times 1 plus an index into
  // `long_numerals`.
  static constexpr std::int64_t kInfinite = 1 << 20, kLong = kInfinite + 1, kAbsent = kInfinite + 2;

  std::int64_t mantissa = 0, exponent = 0;

  Numeral times(int sign) const { return {mantissa * sign, exponent}; }
  bool operator==(const Numeral&) const = default;
};

struct Numerals {
  std::vector<std::int64_t> mantissas, exponents;

  void push_back(Numeral number) { mantissas.push_back(number.mantissa), exponents.push_back(number.exponent); }
  void set(int at, Numeral number) { mantissas[at] = number.mantissa, exponents[at] = number.exponent; }
  Numeral operator[](int at) const { return {mantissas[at], exponents[at]}; }
};

// From names to numbers, by open addressing. The names stay in the file's text. A look-up is a cache miss or two, which
// is most of the time that a scan takes, so a slot is small and tells a short name without the text.
class NameTable {
 public:
  int find(std::string_view name) const { return slots_[slot_of(key_of(name), name)].index; }
  // The name must be new.
  void insert(std::string_view name, int index) {
    if (2 * (names_.size() + 1) > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size())))
        if (slot.index >= 0) slots_[slot_of(slot.key, names_[slot.name])] = slot;
    }
    slots_[slot_of(key_of(name), name)] = {key_of(name), index, int(names_.size())};
    names_.push_back(name);
  }

 private:
  static constexpr std::size_t kShort = 7;
  struct Slot {
    std::uint64_t key;
    int index = -1, name;
  };

  // A short name's length and bytes, or else a hash with the top bit set.
  static std::uint64_t key_of(std::string_view name) {
    if (name.size() > kShort) return std::hash<std::string_view>()(name) | std::uint64_t{1} << 63;
    std::uint64_t key = name.size();
    for (const unsigned char byte : name) key = key << 8 | byte;
    return key;
  }

  std::size_t slot_of(std::uint64_t key, std::string_view name) const {
    for (std::size_t at = key * 0x9E3779B97F4A7C15 >> std::countl_zero(slots_.size() - 1);; ++at &= slots_.size() - 1) {
      const Slot& slot = slots_[at];
      if (slot.index < 0 || (slot.key == key && (name.size() <= kShort || names_[slot.name] == name))) return at;
    }
  }

  std::vector<Slot> slots_{64};
  std::vector<std::string_view> names_;
};

struct ProgramLimits {
  std::int64_t most_columns, longest_token, most_exponent;
};

// The enumerations are as in scanned.py.
class ScannedProgram {
 public:
  enum RowKind : std::uint8_t { kFree, kAtMost, kAtLeast, kEqual, kSos1, kSos2, kMax, kMin, kAbs, kAnd, kOr };
  enum Implication : std::uint8_t { kAlways, kIf, kOnlyIf, kIff };
  enum ColumnFlag : std::uint8_t { kInteger = 1, kBinary = 2, kSemi = 4 };
  // In place of a column: the right-hand side, an MPS range, and the upper end of a row that has two.
  enum Place { kRight = -1, kRange = -2, kUpper = -3 };

  // Room that is reserved and not used takes no memory.
  ScannedProgram(ProgramLimits limits, std::size_t text_size) : limits_(limits) {
    const std::size_t entries = text_size / kBytesPerEntry;
    for (auto* numbers : {&rows, &columns, &partners}) numbers->reserve(entries);
    halved.reserve(entries), values.mantissas.reserve(entries), values.exponents.reserve(entries);
  }

  std::vector<std::string_view> column_names, row_names, long_numerals;
  std::vector<std::int64_t> column_lines, row_lines;
  std::vector<std::uint8_t> column_flags, row_kinds, implications;
  Numerals lows, highs;
  // The column of an indicator or of a function's result, plus 1. It is negative for an indicator that acts at 0.
  std::vector<std::int32_t> subjects;
  // By entry. A partner is the second factor of a product, or -1.
  std::vector<std::int32_t> rows, columns, partners;
  std::vector<std::uint8_t> halved;
  Numerals values;
  int objective = -1;
  bool maximises = false;

  std::int64_t line = 1;
  [[noreturn]] void fail(const char* kind, std::string_view token) const { throw Fault{kind, std::string(token)}; }

  int find_column(std::string_view name) const { return known_.find(name); }
  int column(std::string_view name) {
    if (const int found = known_.find(name); found >= 0) return found;
    check_length(name);
    if (std::ssize(column_names) >= limits_.most_columns) fail("limit", name);
    known_.insert(name, int(column_names.size()));
    column_names.push_back(name);
    column_lines.push_back(line);
    column_flags.push_back(0);
    for (Numerals* ends : {&lows, &highs}) ends->push_back({0, Numeral::kAbsent});
    return int(column_names.size()) - 1;
  }

  int add_row(std::string_view name, RowKind kind) {
    check_length(name);
    if (std::ssize(row_names) >= limits_.most_columns) fail("limit", name);
    row_names.push_back(name);
    row_lines.push_back(line);
    row_kinds.push_back(kind);
    implications.push_back(kAlways);
    subjects.push_back(0);
    return int(row_names.size()) - 1;
  }

  void add_entry(int row, int column, Numeral value, int partner = -1, bool is_halved = false) {
    rows.push_back(row), columns.push_back(column), partners.push_back(partner);
    halved.push_back(is_halved);
    values.push_back(value);
  }

  static std::optional<RowKind> function_named(std::string_view name) {
    const std::string_view names[] = {"max", "min", "abs", "and", "or"};
    const auto found = std::ranges::find_if(names, [&](auto known) { return is_word(name, known); });
    return found == std::end(names) ? std::nullopt : std::optional(RowKind(kMax + (found - names)));
  }

  // Takes the number without a sign that the text starts with, if it does.
  std::optional<Numeral> take_number(std::string_view& text, bool fortran = false) {
    const NumberText parts(text, fortran);
    if (!parts.length) return std::nullopt;
    Numeral number{0, parts.exponent};
    std::size_t significant = 0;
    for (const char digit : parts.digits) {
      if (digit == '.') continue;
      significant += significant || digit != '0';
      if (significant <= kMostDigits) number.mantissa = 10 * number.mantissa + (digit - '0');
    }
    const std::string_view word = text.substr(0, parts.length);
    text.remove_prefix(parts.length);
    check_length(word);
    if (!significant) return Numeral{};
    if (std::abs(number.exponent + std::int64_t(significant) - 1) > limits_.most_exponent) fail("range", word);
    if (significant <= kMostDigits) return number;
    long_numerals.push_back(word);
    return Numeral{std::ssize(long_numerals), Numeral::kLong};
  }

  static bool is_infinity(std::string_view word) { return is_word(word, "inf") || is_word(word, "infinity"); }

  // The whole word, with its sign.
  std::optional<Numeral> number_of(std::string_view word) {
    const int sign = word.starts_with('-') ? -1 : 1;
    word.remove_prefix(sign < 0 || word.starts_with('+'));
    if (is_infinity(word)) return Numeral{sign, Numeral::kInfinite};
    const auto number = take_number(word, true);
    return number && word.empty() ? std::optional(number->times(sign)) : std::nullopt;
  }

 private:
  static constexpr std::size_t kMostDigits = 18, kBytesPerEntry = 8;

  void check_length(std::string_view word) const {
    if (std::ssize(word) > limits_.longest_token) fail("token", word);
  }

  ProgramLimits limits_;
  NameTable known_;
};

}  // namespace satmax
