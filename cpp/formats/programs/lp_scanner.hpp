// Reads CPLEX's LP format, with what Gurobi, SCIP and the modelling libraries add to it.
#pragma once

#include "formats/programs/lp_words.hpp"

namespace satmax {

class LpScanner {
 public:
  explicit LpScanner(ScannedProgram& program) : program_(program) {}

  void scan(std::string_view text) {
    text_ = rest_ = text;
    skip_spaces();
    const std::string_view comments = text.substr(0, text.size() - rest_.size());
    is_spaced_ = comments.find("\\ LP format - for model browsing") != comments.npos ||
                 comments.find("\\ SCIP STATISTICS") != comments.npos;
    take_objective();
    for (section_ = LpSection::kMinimize; section_ != LpSection::kEnd;) {
      if (rest_.empty()) fail("no End");
      if (const auto header = header_here()) {
        enter(*header);
      } else if (section_ == LpSection::kRows || section_ == LpSection::kCuts) {
        take_constraint();
      } else if (section_ == LpSection::kBounds) {
        take_bound();
      } else if (section_ == LpSection::kSos) {
        take_sos();
      } else if (section_ == LpSection::kMinimize) {
        fail("sign");
      } else {
        take_listed();
      }
    }
    if (!rest_.empty()) fail("after the end");
  }

 private:
  using Program = ScannedProgram;

  // Between two tokens, `rest_` starts with the next one.

  void skip_spaces() {
    while (!rest_.empty()) {
      if (rest_[0] == '\\' || (rest_[0] == '`' && starts_line() && rest_.starts_with("```"))) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (is_space(rest_[0])) {
        program_.line += rest_[0] == '\n';
        rest_.remove_prefix(1);
      } else {
        return;
      }
    }
  }
  std::string_view advance(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(length);
    last_line_ = program_.line;
    skip_spaces();
    return taken;
  }
  char peek() const { return rest_.empty() ? '\n' : rest_[0]; }
  bool take(std::string_view token) { return rest_.starts_with(token) && !advance(token.size()).empty(); }
  bool starts_line() const { return program_.line > last_line_; }
  bool is_indented() const { return rest_.data() > text_.data() && rest_.data()[-1] != '\n'; }

  [[noreturn]] void fail(const char* kind) {
    if (rest_.empty()) program_.line = std::max<std::int64_t>(last_line_, 1);
    const std::string_view token = rest_.substr(0, std::max<std::size_t>(spaced_name_length(rest_), 1));
    program_.fail(rest_.empty() ? "no End" : kind, token);
  }
  // What is missing at the end of a line is that line's fault.
  [[noreturn]] void fail_before(const char* kind) {
    program_.line = last_line_;
    fail(kind);
  }

  // What follows on this line after so many bytes and any spaces.
  std::string_view after(std::size_t length) const {
    while (length < rest_.size() && is_space(rest_[length]) && rest_[length] != '\n') ++length;
    return rest_.substr(length);
  }
  bool ends_line(std::size_t length) const {
    const std::string_view next = after(length);
    return next.empty() || next[0] == '\n' || next[0] == '\\';
  }

  // A variable or a row may be named as a section is, such as `end` or `bin`.
  std::optional<LpHeader> header_here() {
    const bool is_listing = section_ >= LpSection::kIntegers && section_ <= LpSection::kSemi;
    if (is_listing && !starts_line() && !ends_file(3)) return std::nullopt;
    const auto header = lp_header(rest_);
    if (!header) return std::nullopt;
    const std::string_view word = rest_.substr(0, header->length), next = after(header->length);
    const bool is_phrase = std::ranges::any_of(word, is_space);
    if (next.starts_with(':'))
      return is_phrase || (header->section > LpSection::kMaximize && ends_line(next.data() + 1 - rest_.data()) &&
                           section_ != LpSection::kRows)
                 ? std::optional(LpHeader{header->section, std::size_t(next.data() + 1 - rest_.data())})
                 : std::nullopt;
    if (is_phrase || (header->section == LpSection::kEnd && ends_file(header->length))) return header;
    if (section_ == LpSection::kMinimize && header->section == LpSection::kRows) return header;
    const int column = program_.find_column(word);
    if (is_listing) {
      const bool is_listed = column >= 0 && program_.column_flags[column] & listed_flag();
      return column < 0 || is_listed || (was_indented_ && !is_indented()) ? header : std::nullopt;
    }
    if (!next.empty() && (is_relation(next[0]) || (is_sign(next[0]) && section_ != LpSection::kBounds)) &&
        header->section != LpSection::kBounds)
      return std::nullopt;
    return column >= 0 && !ends_line(header->length) ? std::nullopt : header;
  }

  // Whether only spaces and comments follow so many bytes.
  bool ends_file(std::size_t length) const {
    for (; length < rest_.size(); ++length) {
      if (rest_[length] == '\\' || rest_[length] == '`')
        length = std::min(rest_.find('\n', length), rest_.size() - 1);
      else if (!is_space(rest_[length]))
        return false;
    }
    return true;
  }

  void enter(LpHeader header) {
    if (header.section <= LpSection::kMaximize) fail("objectives");
    if (header.section == LpSection::kUnread) program_.fail("unread", rest_.substr(0, header.length));
    section_ = header.section, row_ = -1, was_indented_ = false;
    advance(header.length);
    // Gurobi's level of laziness.
    if (section_ == LpSection::kRows && !starts_line() && is_digit(peek()) && ends_line(1)) advance(1);
  }

  // The length of a name that starts here, or 0.
  std::size_t name_here() {
    const std::size_t plain = plain_name_length(rest_);
    if (plain == rest_.size() || is_space(rest_[plain]) || (!plain && !is_digit(peek()))) return plain;
    std::string_view word = rest_.substr(0, std::min(rest_.size(), kLongestOddName));
    word = word.substr(0, spaced_name_length(word));
    if (word.size() == plain || word.find_first_not_of("0123456789.eE+-") == word.npos) return plain;
    if (!declared_) declared_ = declared_names(text_);
    if (declared_->find(word) >= 0) return word.size();
    const bool is_odd = is_spaced_ && plain && is_sign(word[plain]) && declared_->find(word.substr(0, plain)) < 0;
    return is_odd ? word.size() : plain;
  }

  int take_column() { return take_column(name_here()); }
  int take_column(std::size_t length) {
    if (!length) fail("variable");
    const std::string_view name = rest_.substr(0, length);
    if (name.ends_with(';')) fail("semicolon");
    const int column = program_.column(name);
    advance(length);
    return column;
  }

  // SCIP writes a row's name as it is, spaces included.
  std::string_view take_label(bool may_have_spaces) {
    std::size_t at = 0;
    for (std::size_t length = 1; length && at < rest_.size() && rest_[at] != ':';) {
      length = name_length(rest_.substr(at), is_relation);
      const std::string_view next = after(at + length);
      if (next.starts_with(':')) {
        const std::string_view label = rest_.substr(0, at + length);
        advance(next.data() + 1 - rest_.data());
        return label;
      }
      if (!may_have_spaces || next.empty() || is_sign(next[0])) break;
      at = next.data() - rest_.data();
    }
    return {};
  }

  int take_signs() {
    int sign = 1;
    for (; is_sign(peek()) && !rest_.starts_with("->"); advance(1)) sign = peek() == '-' ? -sign : sign;
    return sign;
  }

  std::optional<Numeral> take_unsigned() {
    if ((!is_digit(peek()) && peek() != '.') || (is_digit(peek()) && name_here())) return std::nullopt;
    const auto number = program_.take_number(rest_);
    if (number && (peek() == '.' || peek() == ',')) fail("number");
    if (number) advance(0);
    return number;
  }

  // With its sign. It may be infinite.
  std::optional<Numeral> take_value() {
    const Place start = place();
    const int sign = take_signs();
    if (const auto number = take_unsigned()) return number->times(sign);
    if (const std::size_t length = plain_name_length(rest_); Program::is_infinity(rest_.substr(0, length))) {
      advance(length);
      return Numeral{sign, Numeral::kInfinite};
    }
    return_to(start);
    return std::nullopt;
  }
  Numeral expect_value() {
    const auto value = take_value();
    if (!value) fail_before("right side");
    return *value;
  }

  struct Place {
    std::string_view rest;
    std::int64_t line, last_line;
  };
  Place place() const { return {rest_, program_.line, last_line_}; }
  void return_to(Place earlier) { rest_ = earlier.rest, program_.line = earlier.line, last_line_ = earlier.last_line; }

  // `<` means `<=`.
  std::optional<Program::RowKind> take_relation() {
    if (!is_relation(peek())) return std::nullopt;
    const bool is_pair = rest_.size() > 1 && is_relation(rest_[1]) && (rest_[0] == '=' || rest_[1] == '=');
    const std::string_view word = advance(1 + is_pair);
    return word.find('<') != word.npos   ? Program::kAtMost
           : word.find('>') != word.npos ? Program::kAtLeast
                                         : Program::kEqual;
  }
  static Program::RowKind mirrored(Program::RowKind kind) {
    return kind == Program::kEqual ? kind : kind == Program::kAtMost ? Program::kAtLeast : Program::kAtMost;
  }

  void take_objective() {
    const auto header = lp_header(rest_);
    if (!header || header->section > LpSection::kMaximize) fail("start");
    program_.maximises = header->section == LpSection::kMaximize;
    advance(header->length);
    take(":");
    if (is_word(rest_.substr(0, 16), "multi-objectives")) fail("objectives");
    program_.objective = row_ = program_.add_row(header_here() ? "" : take_label(false), Program::kFree);
    if (!starts_line() || !header_here()) take_sum();
  }

  void take_sum() {
    for (bool is_first = true; is_sign(peek()) || (is_first && !is_relation(peek())); is_first = false) {
      const int sign = take_signs();
      if (take("[")) {
        take_products(sign);
        continue;
      }
      const auto number = take_unsigned();
      const bool is_times = number && take("*");
      const std::size_t length = name_here();
      if (!number || is_times || (length && !(starts_line() && header_here()))) {
        program_.add_entry(row_, take_column(length), number.value_or(Numeral{1, 0}).times(sign));
        if (peek() == '*' || peek() == '^') fail("brackets");
      } else if (row_ == program_.objective || !number->mantissa) {
        program_.add_entry(row_, Program::kRight, number->times(-sign));
      } else {
        fail_before("constant");  // Solvers refuse it, drop it, or take it for a variable.
      }
    }
  }

  void take_products(int outer_sign) {
    const std::size_t first = program_.rows.size();
    while (!take("]")) {
      if (!is_sign(peek()) && program_.rows.size() > first) fail("product");
      const int sign = outer_sign * take_signs();
      const Numeral value = take_unsigned().value_or(Numeral{1, 0}).times(sign);
      take("*");
      const int column = take_column();
      if (take("^")) {
        if (take_unsigned() != Numeral{2, 0}) fail_before("product");
        program_.add_entry(row_, column, value, column);
      } else if (take("*")) {
        program_.add_entry(row_, column, value, take_column());
      } else {
        fail("product");
      }
    }
    if (!take("/")) return;
    if (take_unsigned() != Numeral{2, 0}) fail_before("product");
    std::fill(program_.halved.begin() + first, program_.halved.end(), true);
  }

  void take_constraint() {
    const std::int64_t line = program_.line;
    const std::string_view label = take_label(true);
    row_ = program_.add_row(label, Program::kFree);
    program_.row_lines[row_] = line;
    if (take_function()) return;
    take_indicator();
    const Place start = place();
    const auto left = take_value();
    const auto left_kind = left ? take_relation() : std::nullopt;
    if (!left_kind) return_to(start);
    if (const auto right = left_kind ? take_value() : std::nullopt; right && !left->mantissa && starts_line()) {
      end_constraint(*left_kind, *right);  // An empty sum, written as 0.
      return;
    }
    return_to(start);
    if (left_kind) take_value(), take_relation();
    take_sum();
    const auto kind = left_kind && starts_line() && !is_relation(peek()) ? std::nullopt : take_relation();
    if (!kind && !left_kind) fail_before("relation");
    if (!kind) return end_constraint(mirrored(*left_kind), *left);
    const Numeral right = expect_value();
    if (!left_kind) return end_constraint(*kind, right);
    if (kind != left_kind || kind == Program::kEqual) fail_before("two relations");
    program_.add_entry(row_, Program::kUpper, kind == Program::kAtMost ? right : *left);
    end_constraint(Program::kAtLeast, kind == Program::kAtMost ? *left : right);
  }

  void end_constraint(Program::RowKind kind, Numeral right) {
    program_.add_entry(row_, Program::kRight, right);
    if (section_ == LpSection::kRows) program_.row_kinds[row_] = kind;
    if (starts_line() || rest_.empty() || header_here()) return;
    const Place start = place();
    if (take_label(false).empty()) fail(peek() == ';' ? "semicolon" : "right side");
    return_to(start);
  }

  // `b = 1 ->`, `<-` or `<->`
  void take_indicator() {
    const std::size_t length = name_here();
    if (!length || !after(length).starts_with('=')) return;
    const Place start = place();
    const std::string_view name = advance(length);
    const auto value = take("=") ? take_unsigned() : std::nullopt;
    const auto implication = !value        ? Program::kAlways
                             : take("->")  ? Program::kIf
                             : take("<->") ? Program::kIff
                             : take("<-")  ? Program::kOnlyIf
                                           : Program::kAlways;
    if (!implication) return return_to(start);
    if (value->mantissa && value != Numeral{1, 0}) fail_before("indicator");
    program_.implications[row_] = implication;
    program_.subjects[row_] = (value->mantissa ? 1 : -1) * (program_.column(name) + 1);
  }

  // Gurobi's `r = MAX ( a , b , 3 )`
  bool take_function() {
    const std::size_t length = name_here();
    if (!length || !after(length).starts_with('=')) return false;
    const Place start = place();
    const std::string_view result = advance(length);
    take("=");
    const std::string_view name =
        is_digit(peek()) ? "" : advance(name_length(rest_, [](char byte) { return byte == '('; }));
    if (name.empty() || is_sign(name[0]) || starts_line() || !take("(")) {
      return_to(start);
      return false;
    }
    const auto function = Program::function_named(name);
    if (!function) program_.fail("unread", name);
    program_.row_kinds[row_] = *function;
    program_.subjects[row_] = program_.column(result) + 1;
    while (!take(")")) {
      const std::size_t operand = name_length(rest_, [](char byte) { return byte == ',' || byte == ')'; });
      if (!operand) fail("variable");
      const auto number = program_.number_of(rest_.substr(0, operand));
      program_.add_entry(row_, number ? Program::kRight : program_.column(rest_.substr(0, operand)),
                         number.value_or(Numeral{1, 0}));
      advance(operand);
      if (!take(",") && peek() != ')') fail("variable");
    }
    return true;
  }

  void take_bound() {
    const auto left = take_value();
    const auto left_kind = left ? take_relation() : std::nullopt;
    if (left && !left_kind) fail_before("bound");
    const int column = take_column();
    if (left) set_bound(column, mirrored(*left_kind), *left);
    if (const auto kind = take_relation()) {
      set_bound(column, *kind, expect_value());
    } else if (!starts_line() && is_word(rest_.substr(0, plain_name_length(rest_)), "free")) {
      advance(4);
      if (!left) program_.lows.set(column, {-1, Numeral::kInfinite});
      program_.highs.set(column, {1, Numeral::kInfinite});
    } else if (!left) {
      fail_before("bound");
    }
    if (!starts_line() && is_sign(peek())) fail("bound");
  }

  void set_bound(int column, Program::RowKind kind, Numeral value) {
    if (kind != Program::kAtMost) program_.lows.set(column, value);
    if (kind != Program::kAtLeast) program_.highs.set(column, value);
  }

  std::uint8_t listed_flag() const {
    return section_ == LpSection::kIntegers   ? Program::kInteger
           : section_ == LpSection::kBinaries ? Program::kBinary
                                              : Program::kSemi;
  }

  void take_listed() {
    if (starts_line()) was_indented_ = is_indented();
    const std::string_view name = rest_.substr(0, spaced_name_length(rest_));
    int column = program_.find_column(name);
    if (column < 0) {  // Writers list variables that nothing uses. One that could not stand in a sum is a slip.
      const auto ends = [](char byte) { return byte == ',' || byte == ';'; };
      if (name.empty() || std::min(plain_name_length(name), name_length(name, ends)) < name.size()) fail("variable");
      column = program_.column(name);
    }
    program_.column_flags[column] |= listed_flag();
    advance(name.size());
  }

  // `[name:] S1 ::` starts a set, and `column : weight` is a member.
  void take_sos() {
    const std::int64_t line = program_.line;
    std::string_view label, word = advance(spaced_name_length(rest_));
    if (word.empty() || (peek() != ':')) fail("set");
    if (!rest_.starts_with("::")) {
      take(":");
      if (const auto weight = take_value()) {
        if (row_ < 0 || weight->exponent == Numeral::kInfinite) fail_before("set");
        return program_.add_entry(row_, program_.column(word), *weight);
      }
      label = std::exchange(word, advance(spaced_name_length(rest_)));
    }
    if (!take("::") || (!is_word(word, "s1") && !is_word(word, "s2"))) fail_before("set");
    row_ = program_.add_row(label, word[1] == '1' ? Program::kSos1 : Program::kSos2);
    program_.row_lines[row_] = line;
  }

  static constexpr std::size_t kLongestOddName = 255;

  Program& program_;
  std::string_view text_, rest_;
  std::optional<NameTable> declared_;
  LpSection section_ = LpSection::kMinimize;
  std::int64_t last_line_ = 0;  // That of the last token taken.
  int row_ = -1;
  bool is_spaced_ = false;     // Whether the file's writer puts spaces around every operator.
  bool was_indented_ = false;  // The last line of the present list.
};

}  // namespace satmax
