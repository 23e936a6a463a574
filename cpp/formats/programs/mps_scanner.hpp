// Reads MPS, in free format or in fixed columns, with the sections that CPLEX and Gurobi add.
#pragma once

#include "formats/programs/scanned_program.hpp"

namespace satmax {

class MpsScanner {
 public:
  // In fixed columns, names may hold spaces.
  MpsScanner(ScannedProgram& program, bool fixed) : program_(program), fixed_(fixed) {}

  void scan(std::string_view text) {
    for (std::size_t at = 0, end; at < text.size(); at = end + 1, ++program_.line) {
      end = std::min(text.find('\n', at), text.size());
      take_line(text.substr(at, end - at));
    }
    --program_.line;
    if (section_ != kEnd) program_.fail("no ENDATA", "");
    finish();
  }

 private:
  using Program = ScannedProgram;
  enum Section {
    kStart,
    kSense,
    kObjectiveName,
    kRows,
    kCuts,
    kColumns,
    kRight,
    kRanges,
    kBounds,
    kSos,
    kTriangle,
    kSquare,
    kRowSquare,
    kIndicators,
    kFunctions,
    kEnd,
    kUnread
  };
  struct Header {
    std::string_view name;
    Section section;
    void (MpsScanner::*take_data)() = &MpsScanner::refuse_data;
  };
  // What is known of a column beyond its flags, and of a row.
  enum Mark : std::uint8_t { kBounded = 1, kUsed = 2, kHasRight = 1, kHasRange = 2, kIsCut = 4 };

  static std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
  }

  void take_line(std::string_view line) {
    line_ = trimmed(line);
    if (line_.starts_with('*') && is_word(line_, "*sense:maximize")) comment_maximises_ = true;  // As PuLP has it.
    if (line_.empty() || line_.starts_with('*') || line_.starts_with("```")) return;
    split_at_spaces();
    if (take_header(is_space(line[0]))) return;
    if (fixed_ && section_ >= kRows && !is_marker()) split_in_columns(line);
    (this->*take_data_)();
  }
  void refuse_data() {
    if (section_ != kEnd) program_.fail("section", fields_[0]);  // MIPLIB's files have notes after the end.
  }

  void split_at_spaces() {
    count_ = 0;
    for (std::size_t at = 0; at < line_.size() && count_ < fields_.size();) {
      const std::size_t first = at;
      while (at < line_.size() && !is_space(line_[at])) ++at;
      const std::string_view word = line_.substr(first, at - first);
      // CPLEX's comment, in place of a row's name.
      if (word[0] == '$' && (count_ == 2 || count_ == 3 || count_ == 5) && section_ <= kRanges && rows_.find(word) < 0)
        if (count_ != 2 || section_ <= kCuts) break;
      fields_[count_++] = word;
      while (at < line_.size() && is_space(line_[at])) ++at;
    }
  }

  void split_in_columns(std::string_view line) {
    constexpr std::size_t kFirsts[] = {1, 4, 14, 24, 39, 49, 72}, kWidths[] = {2, 8, 8, 15, 8, 23};
    count_ = 0;
    for (std::size_t field = 0, end = 0; field < std::size(kWidths) && end < line.size(); ++field) {
      if (!trimmed(line.substr(end, kFirsts[field] - end)).empty()) program_.fail("fields", line_);
      end = kFirsts[field] + kWidths[field];
      const std::string_view word = trimmed(line.substr(std::min(kFirsts[field], line.size()), kWidths[field]));
      if (!word.empty()) fields_[count_++] = word;
    }
    if (!count_) program_.fail("fields", line_);
  }

  // Data need not be indented, and a column or a set of values may be named as a section is.
  bool take_header(bool is_indented) {
    static constexpr Header kHeaders[] = {{"name", kStart},
                                          {"objsense", kSense, &MpsScanner::take_sense},
                                          {"objsens", kSense, &MpsScanner::take_sense},
                                          {"objname", kObjectiveName, &MpsScanner::take_objective_name},
                                          {"rows", kRows, &MpsScanner::take_row},
                                          {"lazycons", kRows, &MpsScanner::take_row},
                                          {"usercuts", kCuts, &MpsScanner::take_row},
                                          {"columns", kColumns, &MpsScanner::take_column},
                                          {"rhs", kRight, &MpsScanner::take_right},
                                          {"ranges", kRanges, &MpsScanner::take_right},
                                          {"bounds", kBounds, &MpsScanner::take_bound},
                                          {"sos", kSos, &MpsScanner::take_sos},
                                          {"quadobj", kTriangle, &MpsScanner::take_product},
                                          {"qsection", kTriangle, &MpsScanner::take_product},
                                          {"qmatrix", kSquare, &MpsScanner::take_product},
                                          {"qcmatrix", kRowSquare, &MpsScanner::take_product},
                                          {"indicators", kIndicators, &MpsScanner::take_indicator},
                                          {"gencons", kFunctions, &MpsScanner::take_function},
                                          {"endata", kEnd},
                                          {"pwlobj", kUnread},
                                          {"pwlnam", kUnread},
                                          {"pwlcon", kUnread},
                                          {"csection", kUnread},
                                          {"sets", kUnread},
                                          {"scenarios", kUnread},
                                          {"delayedrows", kUnread},
                                          {"modelcuts", kUnread},
                                          {"refrow", kUnread}};
    if (count_ > 2 && section_ >= kRows && section_ != kEnd) return false;
    const auto found = std::ranges::find_if(kHeaders, [&](auto& each) { return is_word(fields_[0], each.name); });
    if (found == std::end(kHeaders)) {
      if (count_ == 1 && !is_indented && section_ >= kRows && section_ < kFunctions) program_.fail("section", line_);
      return false;
    }
    const Section next = found->section;
    const bool may_be_data = section_ == kFunctions || (count_ == 2 && section_ >= kRight && section_ <= kSos);
    if (may_be_data && (program_.find_column(fields_[0]) >= 0 || rows_.find(fields_[0]) >= 0))
      if (is_indented || (count_ == 2 && program_.number_of(fields_[1]))) return false;
    if (section_ == kObjectiveName && objective_name_.empty() && is_indented) return false;
    if (section_ == kEnd) program_.fail("after the end", fields_[0]);
    if (next == kUnread) program_.fail("unread", fields_[0]);
    section_ = next, take_data_ = found->take_data, set_ = {}, row_ = -1;
    if (count_ == 1) {
      if (next == kRowSquare) program_.fail("fields", line_);
    } else if (next == kSense) {
      set_sense(fields_[1]);
    } else if (next == kObjectiveName) {
      name_objective(trimmed(line_.substr(fields_[0].size())));
    } else if (next == kRowSquare || next == kTriangle) {
      row_ = known_row(trimmed(line_.substr(fields_[0].size())));
    }
    return true;
  }

  void take_sense() { set_sense(fields_[0]); }
  void set_sense(std::string_view word) {
    const auto is = [&](auto... spellings) { return (is_word(word, spellings) || ...); };
    stated_sense_ = is("max", "maximize", "maximise", "maximum", "-1");
    if (!*stated_sense_ && !is("min", "minimize", "minimise", "minimum", "1")) program_.fail("sense", word);
  }

  void take_objective_name() { name_objective(line_); }
  void name_objective(std::string_view name) { objective_name_ = name, objective_line_ = program_.line; }

  void take_row() {
    const std::size_t kind = fields_[0].size() == 1 ? std::string_view("nlge").find(fields_[0][0] | 32) : 4;
    if (kind > Program::kEqual) program_.fail("row kind", fields_[0]);
    // Gurobi and CPLEX give each of several objectives its priority, weight and tolerances.
    if (kind == Program::kFree && count_ == 6) program_.fail("objectives", fields_[1]);
    expect_fields(2, 2);
    if (rows_.find(fields_[1]) >= 0) program_.fail("row twice", fields_[1]);
    rows_.insert(fields_[1], program_.add_row(fields_[1], Program::RowKind(section_ == kCuts ? 0 : kind)));
    row_marks_.resize(program_.row_names.size());
    row_marks_.back() = section_ == kCuts ? kIsCut : 0;
  }

  bool is_marker() const {
    const auto word = count_ < 3 || section_ != kColumns ? "" : fields_[count_ - 2];
    return is_word(word, "'marker'") || is_word(word, "\"marker\"") ||
           (is_word(word, "marker") && rows_.find(word) < 0);
  }

  void take_marker() {
    std::string_view word = fields_[count_ - 1];
    if (word.size() == 8) word = word.substr(1, 6);
    is_whole_ = is_word(word, "intorg");
    if (!is_whole_ && !is_word(word, "intend")) program_.fail("unread", fields_[count_ - 1]);
  }

  void take_column() {
    if (is_marker()) return take_marker();
    if (count_ != 3) expect_fields(5, 5);
    const bool is_same = column_ >= 0 && program_.column_names[column_] == fields_[0];
    if (!is_same) column_ = program_.column(fields_[0]);
    if (is_whole_) program_.column_flags[column_] |= Program::kInteger;
    for (std::size_t at = 1; at < count_; at += 2) program_.add_entry(known_row(fields_[at]), column_, finite(at + 1));
  }

  void take_right() {
    expect_fields(2, 5);
    if (count_ % 2) enter_set(fields_[0]);
    const Mark mark = section_ == kRight ? kHasRight : kHasRange;
    for (std::size_t at = count_ % 2; at < count_; at += 2) {
      const int row = known_row(fields_[at]);
      if (row_marks_[row] & mark) program_.fail("value twice", fields_[at]);
      row_marks_[row] |= mark;
      program_.add_entry(row, section_ == kRight ? Program::kRight : Program::kRange, number(at + 1));
    }
  }

  void take_bound() {
    const auto is = [&](auto... kinds) { return (is_word(fields_[0], kinds) || ...); };
    const bool has_value = is("up", "lo", "fx", "ui", "li"), is_semi = is("sc", "si");
    if (!has_value && !is_semi && !is("fr", "mi", "pl", "bv")) program_.fail("bound kind", fields_[0]);
    expect_fields(2 + has_value, 4);
    const bool has_set = count_ == 4 || (count_ == 3 && !has_value &&
                                         (program_.find_column(fields_[2]) >= 0 || !program_.number_of(fields_[2])));
    if (has_set) enter_set(fields_[1]);
    const int column = program_.column(fields_[1 + has_set]);
    const Numeral infinite{1, Numeral::kInfinite};
    const Numeral value = (has_value || is_semi) && count_ > 2u + has_set ? number(2 + has_set) : infinite;
    if (is("lo", "li", "fx")) program_.lows.set(column, value);
    if (is("mi", "fr")) program_.lows.set(column, infinite.times(-1));
    if (is("up", "ui", "fx", "pl", "fr") || is_semi) program_.highs.set(column, value);
    program_.column_flags[column] |=
        is("ui", "li", "si") * Program::kInteger | is("bv") * Program::kBinary | is_semi * Program::kSemi;
    column_marks_.resize(program_.column_names.size());
    column_marks_[column] = kBounded;
  }

  // A set starts with `S1 [SOS] [name] [priority]`, and a member is `[set] column weight` or `[set] column:weight`.
  void take_sos() {
    const bool is_first = is_word(fields_[0], "s1"), may_start = is_first || is_word(fields_[0], "s2");
    const bool may_be_member = row_ >= 0 && count_ > 1 && program_.find_column(fields_[count_ - 2]) >= 0 &&
                               program_.number_of(fields_[count_ - 1]);
    if (may_start && !may_be_member) {
      const std::string_view name = count_ == 1 ? "" : fields_[1 + (count_ > 2 && is_word(fields_[1], "sos"))];
      row_ = program_.add_row(name, is_first ? Program::kSos1 : Program::kSos2);
      return;
    }
    const std::string_view last = fields_[count_ - 1];
    if (const std::size_t colon = last.rfind(':'); colon != last.npos && count_ < fields_.size())
      fields_[count_ - 1] = last.substr(0, colon), fields_[count_++] = last.substr(colon + 1);
    if (row_ < 0) program_.fail("set", fields_[0]);
    expect_fields(2, 3);
    program_.add_entry(row_, known_column(fields_[count_ - 2]), finite(count_ - 1));
  }

  // The objective has x'Qx / 2, of which QUADOBJ lists one triangle. A constraint has x'Qx.
  void take_product() {
    expect_fields(3, 3);
    const int one = known_column(fields_[0]), other = known_column(fields_[1]);
    program_.add_entry(row_, one, finite(2), other, section_ == kSquare || (section_ == kTriangle && one == other));
  }

  void take_indicator() {
    expect_fields(4, 4);
    const int row = known_row(fields_[1]), column = known_column(fields_[2]);
    const auto implication = is_word(fields_[0], "if")   ? Program::kIf
                             : is_word(fields_[0], "fi") ? Program::kOnlyIf
                             : is_word(fields_[0], "ff") ? Program::kIff
                                                         : Program::kAlways;
    if (!implication || (fields_[3] != "0" && fields_[3] != "1")) program_.fail("indicator", line_);
    if (program_.implications[row]) program_.fail("value twice", fields_[1]);
    program_.implications[row] = implication;
    program_.subjects[row] = fields_[3] == "1" ? column + 1 : -column - 1;
  }

  // Gurobi's: the function and its name, then on a line each the result and the operands.
  void take_function() {
    if (count_ > 1 || row_ < 0) {
      const auto function = Program::function_named(fields_[0]);
      if (!function) program_.fail("unread", fields_[0]);
      row_ = program_.add_row(count_ > 1 ? fields_[1] : "", *function);
    } else if (!program_.subjects[row_]) {
      program_.subjects[row_] = known_column(fields_[0]) + 1;
    } else if (program_.find_column(fields_[0]) < 0 && program_.number_of(fields_[0])) {
      program_.add_entry(row_, Program::kRight, number(0));
    } else {
      program_.add_entry(row_, known_column(fields_[0]), {1, 0});
    }
  }

  void finish() {
    program_.maximises = stated_sense_.value_or(comment_maximises_);
    if (!objective_name_.empty()) {
      program_.line = objective_line_;
      program_.objective = known_row(objective_name_);
      if (program_.row_kinds[program_.objective] != Program::kFree) program_.fail("objective kind", objective_name_);
    }
    for (std::size_t row = 0; row < row_marks_.size() && program_.objective < 0; ++row)
      if (program_.row_kinds[row] == Program::kFree && !(row_marks_[row] & kIsCut)) program_.objective = int(row);
    if (program_.objective < 0) program_.objective = program_.add_row("", Program::kFree);
    std::ranges::replace(program_.rows, -1, program_.objective);
    column_marks_.resize(program_.column_names.size());
    // Pyomo leaves a column out of COLUMNS if only products name it. A name that only BOUNDS has is a slip.
    for (const auto* named : {&program_.columns, &program_.partners})
      for (const int column : *named)
        if (column >= 0) column_marks_[column] |= kUsed;
    for (const int subject : program_.subjects)
      if (subject) column_marks_[std::abs(subject) - 1] |= kUsed;
    for (int column = 0; column < std::ssize(column_marks_); ++column) {
      program_.line = program_.column_lines[column];
      if (!(column_marks_[column] & kUsed)) program_.fail("no column", program_.column_names[column]);
      // These two are how CPLEX, Gurobi and HiGHS all read the format.
      if (!(column_marks_[column] & kBounded) && program_.column_flags[column])
        program_.column_flags[column] |= Program::kBinary;
      if (program_.highs[column].mantissa < 0 && program_.lows[column].exponent == Numeral::kAbsent)
        program_.lows.set(column, {-1, Numeral::kInfinite});
    }
  }

  // The format lets a file hold alternatives, of which solvers take the first or all.
  void enter_set(std::string_view name) {
    if (!set_.empty() && name != set_) program_.fail("sets", name);
    set_ = name;
  }

  void expect_fields(std::size_t least, std::size_t most) const {
    if (count_ < least || count_ > most) program_.fail("fields", line_);
  }
  int known_row(std::string_view name) const {
    const int row = rows_.find(name);
    if (row < 0) program_.fail("no row", name);
    return row;
  }
  int known_column(std::string_view name) const {
    const int column = program_.find_column(name);
    if (column < 0) program_.fail("no column", name);
    return column;
  }
  Numeral number(std::size_t field) const {
    const auto found = program_.number_of(fields_[field]);
    if (!found) program_.fail("number", fields_[field]);
    return *found;
  }
  Numeral finite(std::size_t field) const {
    const Numeral found = number(field);
    if (found.exponent == Numeral::kInfinite) program_.fail("infinite", fields_[field]);
    return found;
  }

  Program& program_;
  const bool fixed_;
  NameTable rows_;
  std::vector<std::uint8_t> row_marks_, column_marks_;
  std::string_view line_, set_, objective_name_;
  std::array<std::string_view, 7> fields_;
  std::size_t count_ = 0;
  Section section_ = kStart;
  void (MpsScanner::*take_data_)() = &MpsScanner::refuse_data;
  int row_ = -1, column_ = -1;  // Those being filled. Products with no row of their own are the objective's.
  std::int64_t objective_line_ = 0;
  std::optional<bool> stated_sense_;
  bool is_whole_ = false, comment_maximises_ = false;
};

}  // namespace satmax
