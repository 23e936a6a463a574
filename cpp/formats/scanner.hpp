// Turns the body of a file into flat clause arrays, a block at a time. Python has decoded the text, made every line
// end in \n and read the header. It also words the faults and judges the counts (satmax/formats/scanning.py).
#pragma once

#include "formats/column.hpp"
#include "formats/decimal.hpp"
#include "problem/clauses.hpp"

namespace satmax {

enum class Grammar {
  kCnf,          // literals, 0
  kWcnf,         // weight or h, literals, 0
  kLengthFirst,  // length, weight, literals
  kEdges,        // a line of [e] vertex vertex [weight]; vertex v is stored as the literal v + 1
};

struct Rules {
  Grammar grammar = Grammar::kCnf;
  std::string top;             // Empty if only h marks a hard clause.
  std::int64_t declared = -1;  // The header's count of clauses, if there is one.
  bool one_per_line = false;   // Whether a line end closes a clause.
  bool keep_lines = false;
  std::uint64_t max_variable = 0, max_clauses = 0, max_literals = 0, max_token = 0, max_places = 0;
};

class Scanner {
 public:
  Column<std::int32_t> literals;
  Column<std::int64_t> starts, lines;
  Column<std::uint64_t> weights;  // In units of 10^-places.
  Column<std::uint8_t> flags;
  Column<std::int64_t> parities;  // The clauses that an x marks: an odd number of their literals holds.
  // A weight that would take the total past 64 bits counts as 0 there. These hold its clause, and its magnitude as
  // text.
  Column<std::int64_t> spilled;
  std::string spilled_text;
  std::int64_t places = 0, most_places = 0, line = 1;
  std::string token;
  std::int64_t filled_lines = 0, weighted_edges = 0;
  // Line numbers, or 0 for none: the first clause that runs over a line end, the first edge without a weight, a last
  // clause that the file did not close, and text after the end mark.
  std::int64_t wrapped_line = 0, bare_edge_line = 0, unclosed_line = 0, ignored_line = 0;
  // The first line that goes on after a closing 0, and how many do.
  std::int64_t shared_line = 0, shared_lines = 0;

  Scanner(Rules rules, std::int64_t first_line) : line(first_line), rules_(std::move(rules)) {
    starts.push_back(0);
    top_ = Decimal::parse(rules_.top);
    if (top_) whole_top_ = top_->units(0);
  }

  void feed(std::string_view block) {
    // A token may go on in the next block, so only the text up to the last separator is scanned now.
    const auto first = std::find_if(block.begin(), block.end(), is_space) - block.begin();
    const auto last = block.rend() - std::find_if(block.rbegin(), block.rend(), is_space);
    if (last) {
      scan(carried_.append(block.substr(0, first + 1)));
      scan(block.substr(first + 1, last - first - 1));
      carried_.clear();
    }
    carried_.append(block.substr(last));
    if (carried_.size() > rules_.max_token) scan(carried_ + ' '), carried_.clear();  // A comment, or else a fault.
  }

  void finish() {
    feed("\n");
    if (!fields_ || stray_line_) return;
    unclosed_line = clause_line_;
    close_clause();
  }

 private:
  static constexpr std::uint64_t kMaxTotal = UINT64_MAX - 1;
  static constexpr int kSafeDigits = 19;

  struct Token {
    std::string_view text;
    std::uint64_t magnitude;
    bool negative, whole;  // The magnitude counts only if the token is a whole number of at most kSafeDigits.
  };

  [[noreturn, gnu::cold]] void fail(const char* kind, std::string_view text = {}) {
    token = text;
    throw Fault{kind, token};
  }

  // The text is empty or ends with a separator, so the loops over a token need no other bound.
  void scan(std::string_view text) {
    const char *at = text.data(), *const end = at + text.size();
    while (at != end && !ignored_line) {
      if (!line_filled_) at = scan_plain_lines(at, end);
      if (in_comment_) {
        at = static_cast<const char*>(std::memchr(at, '\n', end - at));
        if (!at) return;
        in_comment_ = false;
      }
      if (!is_space(*at)) {
        const char* const begin = at;
        const bool negative = *at == '-';
        const char* const digits = at += negative;
        std::uint64_t magnitude = 0;
        for (; is_digit(*at); ++at) magnitude = 10 * magnitude + (*at - '0');
        if (is_space(*at) && at != digits && at - digits <= kSafeDigits) [[likely]] {
          take({{begin, at}, magnitude, negative, true});
        } else {
          while (!is_space(*at)) ++at;
          take_word({begin, at});
          if (in_comment_) continue;
        }
      }
      if (*at++ == '\n') end_line();
    }
  }

  // The number whose digits start at `at`, of which it takes at most 15. Eight bytes are read at once, because a loop
  // over the digits would mispredict its end. At least 16 bytes must be readable.
  [[gnu::always_inline]] static std::uint64_t take_digits(const char*& at) {
    constexpr std::uint64_t kOnes = 0x0101010101010101;
    std::uint64_t word;
    std::memcpy(&word, at, 8);
    word ^= kOnes * '0';
    const int count = std::countr_zero(((word + kOnes * (128 - 10)) | word) & kOnes * 128) / 8;
    if (!count) return 0;
    word <<= 64 - 8 * count;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    word = (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
    const char* const limit = at + 15;
    at += count;
    if (count == 8)
      for (; at != limit && is_digit(*at); ++at) word = 10 * word + (*at - '0');
    return word;
  }

  // Takes the lines that hold one clause each in the usual spelling, and returns where the first other line starts.
  // It only saves time: `take` would make the same of them.
  [[gnu::noinline]] const char* scan_plain_lines(const char* at, const char* end) {
    constexpr int kLongest = 64, kLookAhead = 40;
    const bool weighted = rules_.grammar == Grammar::kWcnf;
    if (std::endian::native != std::endian::little || (!weighted && rules_.grammar != Grammar::kCnf)) return at;
    if (fields_ || is_parity_ || places || in_comment_ || after_mark_ || stray_line_) return at;
    for (std::int32_t clause[kLongest]; end - at > kLookAhead; ++line, ++filled_lines) {
      const char* next = at;
      std::uint64_t weight = 1;
      bool hard = false;
      if (weighted) {
        hard = *next == 'h';
        weight = hard ? (++next, 0) : take_digits(next);
        if (next == at || *next++ != ' ') return at;
        hard |= weight >= whole_top_;
      }
      int length = 0;
      for (; *next != '0'; ++length) {
        if (length == kLongest || end - next <= kLookAhead) return at;
        const bool negative = *next == '-';
        const auto variable = take_digits(next += negative);
        if (variable - 1 >= rules_.max_variable || *next++ != ' ') return at;
        clause[length] = (static_cast<std::int32_t>(variable) ^ -negative) + negative;
      }
      if (hard) weight = 0;
      if (next[1] != '\n' || weight > kMaxTotal - total_ || end - next <= 2) return at;
      if (flags.size() >= rules_.max_clauses || literals.size() + length > rules_.max_literals) return at;
      for (int index = 0; index < length; ++index) literals.push_back(clause[index]);
      total_ += weight;
      store_clause(weight, hard ? Clauses::kIsHard : 0, line);
      at = next + 2;
    }
    return at;
  }

  [[gnu::noinline]] void take_word(std::string_view word) {
    const bool edges = rules_.grammar == Grammar::kEdges;
    if (!fields_ && edges && is_word(word, "e")) return;
    if (!edges && (word == "%" || is_word(word, "eof") || is_word(word, "end")))
      return void(in_comment_ = after_mark_ = true);
    // Among edges, a word that merely starts with c may be a vertex's name. An n line gives a vertex a weight.
    const bool remark = edges ? !fields_ && (is_word(word, "n") || is_word(word, "eof"))
                              : (word[0] | 32) == 'c' && !(fields_ && line_filled_);
    in_comment_ = remark || is_word(word, "c") || word[0] == '#' || word[0] == '%' || word.starts_with("//") ||
                  word.starts_with("```");
    if (in_comment_) return;
    if (word.size() > rules_.max_token) fail("token", word);
    // It may stand before or after a weight. Only before may a number join it: in `5 x3 0`, it is a variable's name.
    if ((word[0] | 32) == 'x' && !is_parity_ && !edges && rules_.grammar != Grammar::kLengthFirst &&
        fields_ <= (rules_.grammar == Grammar::kWcnf) && (word.size() == 1 || (!fields_ && is_digit(word.back())))) {
      is_parity_ = true, parities.push_back(std::ssize(flags));
      if (word.remove_prefix(1); word.empty()) return;
    }
    // Tools that hold a graph in a float array write vertex 3 as 3.000e+00. No tool writes literals that way.
    const auto number = Decimal::parse(word);
    const bool whole = number && number->exponent >= 0 && (edges || word.find_first_of(".eE") == word.npos);
    const bool small = whole && number->order() <= kSafeDigits;
    take({word, small ? number->units(0) : whole ? UINT64_MAX : 0, number && number->negative, small});
  }

  [[gnu::always_inline]] void take(const Token& next) {
    if ((after_mark_ || stray_line_) && skips(next)) [[unlikely]]
      return;
    if (!fields_) {
      if (line_filled_) note_shared_line();
      clause_line_ = line;
    }
    line_filled_ = true;
    const auto field = fields_++;
    switch (rules_.grammar) {
      case Grammar::kWcnf:
        if (field == 0) return take_weight(next);
        [[fallthrough]];
      case Grammar::kCnf:
        return next.text == "0" ? close_clause() : take_literal(next);
      case Grammar::kLengthFirst:
        if (field == 0 && (!next.whole || next.negative || next.magnitude > rules_.max_literals))
          fail("length", next.text);
        if (field == 0) return void(length_ = next.magnitude);
        field == 1 ? take_weight(next) : take_literal(next);
        if (field == length_ + 1) close_clause();
        return;
      case Grammar::kEdges:
        if (field > 2) fail("columns", next.text);
        if (field == 2) return take_weight(next);
        if (next.magnitude > rules_.max_variable) fail("variable", next.text);
        if (!next.whole || next.negative) fail("vertex", next.text);
        literals.push_back(static_cast<std::int32_t>(next.magnitude + 1));
    }
  }

  void note_shared_line() {
    if (!shared_line) shared_line = line;
    shared_lines += std::exchange(last_shared_line_, line) != line;
  }

  // After an end mark or a lone 0. A mark that comes before the header's count is reached was only a comment.
  [[gnu::noinline]] bool skips(const Token& next) {
    const bool complete = std::ssize(flags) >= std::max<std::int64_t>(rules_.declared, 1);
    if (next.text == "0" && (stray_line_ || complete || rules_.grammar == Grammar::kCnf) && (!fields_ || stray_line_))
      return true;
    if (after_mark_ && complete) {
      if (rules_.declared < 0) fail("mark", next.text);
      ignored_line = line;
      return true;
    }
    if (stray_line_) line = stray_line_, fail("stray");
    return after_mark_ = false;
  }

  [[gnu::always_inline]] void take_literal(const Token& next) {
    if (next.magnitude - 1 >= rules_.max_variable) fail(next.magnitude ? "variable" : "literal", next.text);
    const auto variable = static_cast<std::int32_t>(next.magnitude);
    literals.push_back(next.negative ? -variable : variable);
    if (literals.size() > rules_.max_literals) fail("size");
  }

  void take_weight(const Token& next) {
    if (!next.whole || places) return take_decimal_weight(next.text);
    if (!next.negative && next.magnitude >= whole_top_) return void(flag_ = Clauses::kIsHard);
    set_weight(next.magnitude, next.negative, next.text);
  }

  [[gnu::noinline]] void take_decimal_weight(std::string_view text) {
    if (rules_.grammar == Grammar::kWcnf && (text == "h" || text == "H")) return void(flag_ = Clauses::kIsHard);
    const auto number = Decimal::parse(text);
    if (!number) fail("weight", text);
    if (top_ && number->at_least(*top_)) return void(flag_ = Clauses::kIsHard);
    if (std::max(-number->exponent, number->order() - 1) > std::int64_t(rules_.max_places)) fail("range", text);
    most_places = std::max(most_places, -number->exponent);
    // The total grows tenfold with each pass over the weights, so there are at most 19 passes.
    for (; places < -number->exponent; ++places) {
      if (total_ > kMaxTotal / 10) return spill(text, number->negative);
      if (total_ *= 10)
        for (auto& weight : weights) weight *= 10;
    }
    set_weight(number->units(places), number->negative, text);
  }

  void set_weight(std::uint64_t units, bool negative, std::string_view text) {
    if (units > kMaxTotal - total_) return spill(text, negative);
    total_ += weight_ = units;
    flag_ = negative && units ? Clauses::kIsNegative : 0;
  }

  [[gnu::noinline]] void spill(std::string_view text, bool negative) {
    spilled.push_back(std::ssize(flags));
    spilled_text.append(text.substr(negative)) += ' ';
    flag_ = negative ? Clauses::kIsNegative : 0;
    is_spilled_ = true;
  }

  void end_line() {
    if (is_parity_ && !fields_) fail("literal", "x");
    if (fields_ && line_filled_) end_line_in_clause();
    filled_lines += line_filled_;
    line_filled_ = false;
    ++line;
  }

  void end_line_in_clause() {
    if (rules_.grammar == Grammar::kEdges) {
      if (fields_ < 2) fail("endpoint");
      weighted_edges += fields_ == 3;
      if (fields_ == 2 && !bare_edge_line) bare_edge_line = line;
      close_clause();
    } else if (rules_.grammar == Grammar::kWcnf && fields_ == 1 && !weight_ && !flag_ && !is_spilled_) {
      stray_line_ = line;
      line_filled_ = false;
    } else if (rules_.one_per_line) {
      close_clause();
    } else if (!wrapped_line) {
      wrapped_line = line;
    }
  }

  void close_clause() {
    if (rules_.grammar == Grammar::kCnf || (rules_.grammar == Grammar::kEdges && fields_ == 2))
      places ? take_decimal_weight("1") : set_weight(1, false, "1");
    if (flags.size() >= rules_.max_clauses) fail("size");
    store_clause(weight_, flag_, clause_line_);
    fields_ = weight_ = flag_ = 0;
    is_spilled_ = is_parity_ = false;
  }

  [[gnu::always_inline]] void store_clause(std::uint64_t weight, std::uint8_t flag, std::int64_t first_line) {
    starts.push_back(std::ssize(literals));
    weights.push_back(weight);
    flags.push_back(flag);
    if (rules_.keep_lines) lines.push_back(first_line);
  }

  Rules rules_;
  std::optional<Decimal> top_;
  std::uint64_t whole_top_ = UINT64_MAX, total_ = 0;
  std::string carried_;
  bool in_comment_ = false, after_mark_ = false, line_filled_ = false;
  std::int64_t last_shared_line_ = 0;
  std::int64_t stray_line_ = 0;  // A 0 that stands where a weight should, with nothing after it on its line.
  // The clause that is open.
  std::uint64_t fields_ = 0, length_ = 0, weight_ = 0;
  std::uint8_t flag_ = 0;
  bool is_spilled_ = false, is_parity_ = false;
  std::int64_t clause_line_ = 0;
};

}  // namespace satmax
