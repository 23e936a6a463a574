// Reads the statements of OPB and WBO files into arrays.
#pragma once

#include "formats/text.hpp"

namespace satmax {

class SumScanner {
 public:
  // As in pseudo_boolean.py.
  enum Kind : std::uint8_t { kAtLeast, kAtMost, kEqual, kAbove, kBelow, kMin, kMax, kTop };
  enum Arrow : std::uint8_t { kNoArrow, kIf, kOnlyIf, kIff };
  // A number from here up is the index of a text in `numerals`, which is too long or is not whole.
  static constexpr std::int64_t kNumeral = std::int64_t{1} << 62, kAbsent = -kNumeral;

  // By statement.
  std::vector<std::uint8_t> kinds, arrows;  // With an arrow, the first term is its other side.
  std::vector<std::int64_t> lines, bounds, weights, term_starts{0};
  // By term. The literal of xN, in just that spelling, is N + 1, and that of `names[i]` is `most_variable + 2 + i`.
  std::vector<std::int64_t> coefficients, factor_starts{0};
  std::vector<std::int32_t> factors;
  std::vector<std::string> numerals, names;
  std::vector<std::int64_t> numeral_lines;

  std::int64_t line;
  std::int64_t unclosed_line = 0;  // Of the first constraint that no semicolon follows.
  bool any_closed = false;
  std::string token;  // The last one, for a fault.

  SumScanner(std::int64_t first_line, std::int64_t most_variable, std::size_t longest_token)
      : line(first_line), most_variable_(most_variable), longest_token_(longest_token) {}

  // Whole lines. The last of the file need not end.
  void feed(std::string_view text) {
    text_ = text;
    bool starts_line = true;
    for (at_ = 0; at_ < text_.size();) {
      const char byte = text_[at_];
      if (is_space(byte)) {
        line += byte == '\n';
        starts_line |= byte == '\n';
        ++at_;
      } else if (std::exchange(starts_line, false) && byte == '*') {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else {
        take_token();
      }
    }
  }

  void finish() {
    if (state_ == kEnd && kind_ < kMin) end_statement(false);
    if (state_ == kStart) return;
    line = first_line_;
    throw Fault{"cut", token};
  }

 private:
  enum State { kStart, kWeight, kBracket, kTerms, kBound, kEnd };
  static constexpr std::size_t kLongestWhole = 18;

  static bool starts_name(char byte) {
    return byte == '_' || byte & 0x80 || ((byte | 32) >= 'a' && (byte | 32) <= 'z');
  }
  static bool is_in_name(char byte) {
    return is_digit(byte) || starts_name(byte) || std::string_view("[]{}(),.^#'$").find(byte) != std::string_view::npos;
  }
  char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\n'; }
  bool take(char byte) { return peek() == byte && ++at_; }
  void skip_spaces() {
    while (peek() == ' ' || peek() == '\t') ++at_;
  }
  std::string_view word() const { return text_.substr(start_, std::max<std::size_t>(at_ - start_, 1)); }
  [[noreturn]] void fail(const char* kind) {
    token = word().substr(0, 2 * longest_token_);
    throw Fault{kind, token};
  }

  void take_token() {
    start_ = at_;
    if (take(';')) return end_statement(true);
    if (state_ == kEnd) {
      while (peek() > ' ' && line == last_line_) ++at_;
      if (line == last_line_ || kind_ == kTop) fail("semicolon");
      end_statement(false);
    }
    const bool is_first = state_ == kStart;
    if (is_first) begin_statement();
    const char byte = peek();
    if (is_digit(byte) || is_sign(byte) || byte == '.') return take_number();
    if (byte == '~' || starts_name(byte)) return take_name(is_first);
    if (is_relation(byte)) return take_relation();
    ++at_;
    if (byte == '[' && is_first) {
      state_ = kWeight;
    } else if (byte == ']' && state_ == kBracket) {
      state_ = kTerms;
    } else if (byte == '@' && is_first) {  // A label, as VeriPB has them.
      while (peek() > ' ') ++at_;
      state_ = kStart;
    } else if (byte != '*' || state_ != kTerms) {
      fail(state_ == kTerms ? "variable" : state_ == kBound ? "relation" : "weight");
    }
  }

  void begin_statement() {
    state_ = kTerms;
    kind_ = kAtLeast;
    arrow_ = kNoArrow;
    first_line_ = line;
    bound_ = weight_ = kAbsent;
  }

  void take_number() {
    const bool negative = !take('+') && take('-');
    skip_spaces();
    const std::size_t first = at_;
    std::uint64_t magnitude = 0;
    while (is_digit(peek())) magnitude = 10 * magnitude + (text_[at_++] - '0');
    const std::size_t whole_end = at_;
    while (is_digit(peek()) || peek() == '.') ++at_;
    if (at_ > first && (peek() | 32) == 'e' && (is_digit(peek(1)) || (is_sign(peek(1)) && is_digit(peek(2)))))
      for (at_ += 2; is_digit(peek());) ++at_;
    if (at_ - first > longest_token_) fail("token");
    if (at_ == first && state_ != kTerms) fail(state_ == kBound ? "relation" : "weight");
    std::int64_t number = kNumeral + std::ssize(numerals);
    if (at_ > whole_end || at_ - first > kLongestWhole) {
      numerals.emplace_back(negative ? "-" : "").append(text_.substr(first, at_ - first));
      numeral_lines.push_back(line);
    } else {
      number = (negative ? -1 : 1) * std::int64_t(at_ == first ? 1 : magnitude);
    }
    use_number(number);
  }

  void use_number(std::int64_t number) {
    if (state_ == kWeight) {
      weight_ = number;
      state_ = kBracket;
    } else if (state_ == kBound) {
      bound_ = number;
      last_line_ = line;
      state_ = kEnd;
    } else if (state_ == kBracket) {
      fail("weight");
    } else {
      end_term("variable");
      coefficients.push_back(number);
    }
  }

  bool is_in_term() const { return coefficients.size() == factor_starts.size(); }
  void end_term(const char* fault) {
    if (!is_in_term()) return;
    if (factor_starts.back() == std::ssize(factors)) fail(fault);
    factor_starts.push_back(std::ssize(factors));
  }

  void take_name(bool is_first) {
    const bool negated = take('~');
    const std::size_t first = at_;
    if (!starts_name(peek())) fail("variable");
    while (is_in_name(peek())) ++at_;
    const std::string_view name = text_.substr(first, at_ - first);
    if (name.size() > longest_token_) fail("token");
    skip_spaces();
    if (take(':')) return take_keyword(is_first && !negated ? name : "");
    at_ = first + name.size();
    if (state_ != kTerms) fail(state_ == kBound ? "relation" : "weight");
    if (!is_in_term()) coefficients.push_back(1);
    factors.push_back(negated ? -literal_of(name) : literal_of(name));
  }

  void take_keyword(std::string_view name) {
    kind_ = is_word(name, "min") ? kMin : is_word(name, "max") ? kMax : kTop;
    if (kind_ == kTop && !is_word(name, "soft")) fail("keyword");
    if (kind_ == kTop) state_ = kBound;
  }

  std::int32_t literal_of(std::string_view name) {
    const bool is_padded = name.size() > 2 && name[1] == '0';
    if (name[0] == 'x' && name.size() > 1 && !is_padded && std::all_of(name.begin() + 1, name.end(), is_digit)) {
      std::int64_t number = 0;
      for (char digit : name.substr(1))
        if ((number = 10 * number + (digit - '0')) > most_variable_) fail("limit");
      return std::int32_t(number + 1);
    }
    const auto [found, is_new] =
        numbers_.try_emplace(std::string(name), std::int32_t(most_variable_ + 2 + names.size()));
    if (is_new) names.emplace_back(name);
    if (std::ssize(names) > most_variable_) fail("limit");
    return found->second;
  }

  // VeriPB's `x1 ==> constraint`, `<==` and `<==>`.
  bool take_arrow() {
    const std::string_view rest = text_.substr(at_);
    const Arrow arrow = rest.starts_with("==>")    ? kIf
                        : rest.starts_with("<==>") ? kIff
                        : rest.starts_with("<==")  ? kOnlyIf
                                                   : kNoArrow;
    if (!arrow) return false;
    at_ += 3 + (arrow == kIff);
    const bool is_one_term = std::ssize(coefficients) == term_starts.back() + 1 && coefficients.back() == 1;
    if (state_ != kTerms || kind_ >= kMin || arrow_ || !is_one_term) fail("arrow");
    end_term("arrow");
    arrow_ = arrow;
    return true;
  }

  void take_relation() {
    if (take_arrow()) return;
    const char byte = text_[at_++];
    const bool or_equal = take('=');
    if (state_ != kTerms || kind_ >= kMin) fail(kind_ >= kMin ? "semicolon" : state_ == kBound ? "relation" : "weight");
    end_term("coefficient");
    kind_ = byte == '=' ? kEqual : byte == '>' ? (or_equal ? kAtLeast : kAbove) : (or_equal ? kAtMost : kBelow);
    state_ = kBound;
  }

  void end_statement(bool closed) {
    if (state_ == kStart) return;
    if (kind_ < kMin && state_ != kEnd) fail("relation");
    end_term("coefficient");
    any_closed |= closed && kind_ < kMin;
    if (!closed && !unclosed_line) unclosed_line = first_line_;
    kinds.push_back(kind_);
    arrows.push_back(arrow_);
    lines.push_back(first_line_);
    bounds.push_back(bound_);
    weights.push_back(weight_);
    term_starts.push_back(std::ssize(coefficients));
    state_ = kStart;
  }

  std::int64_t most_variable_;
  std::size_t longest_token_;
  std::unordered_map<std::string, std::int32_t> numbers_;
  std::string_view text_;
  std::size_t at_ = 0, start_ = 0;
  State state_ = kStart;
  Kind kind_ = kAtLeast;
  Arrow arrow_ = kNoArrow;
  std::int64_t first_line_ = 0, last_line_ = 0, bound_ = kAbsent, weight_ = kAbsent;
};

}  // namespace satmax
