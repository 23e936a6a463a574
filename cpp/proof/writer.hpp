// Writes the steps of a VeriPB 3 proof. Each derives a linear constraint over literals, and returns its number.
//
// Literals are signed as in DIMACS. The first variables are those of the prover's formula, then comes a selector for
// each soft clause of several literals, which implies that clause, and any higher variable is new to the proof.
#pragma once

#include <unistd.h>

#include "problem/cnf.hpp"

// Writing stays out of line, so that a kernel without a proof pays one predictable branch for each step.
#define SATMAX_PROOF [[gnu::noinline]]

namespace satmax {

using Id = std::int64_t;  // Of a constraint. 0 stands for one that says nothing.
using Terms = std::vector<std::pair<Wide, int>>;
using Multiples = std::vector<std::pair<Wide, Id>>;

// What one writer hands on to the next.
struct ProofState {
  // A name is a number times 4 plus its kind, with a sign.
  enum Kind { kGiven, kSoftClause, kNew };

  std::vector<std::int64_t> names;     // By variable.
  std::vector<std::string> spellings;  // Of the given variables, unless they are x1, x2, ...
  std::int64_t new_names = 0;          // So many were used before the variables that follow `names`.
  int variables = 0;
  Terms objective;  // The weight and the selector of each soft clause. The cost is the weight of the false ones.
  // The constraint `rewriting` says that the checker's objective is at least the cost plus `offset`.
  Id rewriting = 0;
  Wide offset = 0;
  // The constraint `improving` says that the checker's objective is below `best`.
  Id improving = 0;
  Wide best = 0;
  Id last_id = 0;
};

class ProofWriter : public ProofState, Pinned {
 public:
  int error = 0;  // As errno. After a failure nothing is written any more.

  ProofWriter(int file, std::int64_t length) : file_(file), length_(length) {}

  void continue_from(const ProofWriter& parent) { ProofState::operator=(parent); }
  // From now on, literals and the cost are this formula's. The names are of its variables and selectors.
  void adopt(const Cnf& cnf, Span<std::int64_t> given_names) {
    new_names += variables - std::ssize(names);
    names.assign(given_names.begin(), given_names.end());
    variables = cnf.variables;
    objective.clear();
    for (int index = 0; index < cnf.clauses; ++index) {
      const auto clause = cnf.clause(index);
      if (!cnf.is_hard(index))
        objective.emplace_back(cnf.weights[index], clause.size() == 1 ? clause[0] : new_variable());
    }
    if (variables != std::ssize(names)) throw std::invalid_argument("one name per variable and selector");
  }

  int new_variable() { return ++variables; }
  std::int64_t name_of(int literal) const {
    const std::int64_t beyond = std::abs(literal) - std::ssize(names);
    const std::int64_t name = beyond > 0 ? 4 * (new_names + beyond) + kNew : names[variable_index(literal)];
    return literal > 0 ? name : -name;
  }

  // Unit propagation refutes the opposite.
  SATMAX_PROOF Id propagated(const Terms& terms, Wide bound) { return put("rup"), put(terms, bound), end_step(); }
  // If there are hints, the checker propagates these constraints alone.
  SATMAX_PROOF Id clause(Span<int> literals, Span<Id> hints = {}) {
    put("rup");
    for (int literal : literals) put(" 1"), put_name(name_of(literal));
    put(hints.empty() ? " >= 1" : " >= 1 : ~");
    // Hints are most of a proof.
    const std::size_t start = text_.size();
    text_.resize(start + hints.size() * (1 + std::to_string(last_id).size()));
    char *next = text_.data() + start, *const end = text_.data() + text_.size();
    for (Id hint : hints) *next = ' ', next = std::to_chars(next + 1, end, std::uint64_t(hint)).ptr;
    text_.resize(next - text_.data());
    return end_step();
  }
  Id clause_of_names(Span<std::int64_t> given) {
    put("rup");
    for (std::int64_t name : given) put(" 1"), put_name(name);
    return put(" >= 1"), end_step();
  }
  Id clause(std::initializer_list<int> literals) { return clause(std::span(literals)); }
  // The same for all `consequences` at once, wherever all `conditions` hold.
  Id implication(Span<int> conditions, Span<int> consequences) {
    return propagated(implication_terms(conditions, consequences), std::max<Wide>(consequences.size(), 1));
  }
  static Terms implication_terms(Span<int> conditions, Span<int> consequences) {
    Terms terms;
    for (int literal : conditions) terms.emplace_back(std::max<Wide>(consequences.size(), 1), -literal);
    for (int literal : consequences) terms.emplace_back(1, literal);
    return terms;
  }

  // Constraints times positive numbers, and `literals` as terms that are never negative, divided and rounded up.
  SATMAX_PROOF Id sum(const Multiples& multiples, Wide divisor = 1, const Terms& literals = {}) {
    // The checker copies both sides of an addition, so they are paired as in a balanced tree.
    std::size_t count = 0;
    for (const auto& [factor, id] : multiples) {
      if (!factor || !id) continue;
      if (!count) put("pol");
      put_number(id), put_factor(factor);
      for (std::size_t carry = count++; carry & 1; carry /= 2) put(" +");
    }
    if (!count) return propagated({}, 0);
    for (; count & (count - 1); count &= count - 1) put(" +");
    for (const auto& [factor, literal] : literals)
      if (factor) put_name(name_of(literal)), put_factor(factor), put(" +");
    if (divisor > 1) put_number(divisor), put(" d");
    return end_step();
  }

  // From one constraint, by dropping or capping terms, and then by division (Chvatal and Gomory's rounding).
  SATMAX_PROOF Id weakened(Id source, Terms terms, Wide bound, Wide divisor = 1) {
    for (auto& term : terms) term.first *= divisor;
    put("ia"), put(terms, (bound - 1) * divisor + 1), put(" :"), put_number(source);
    const Id weaker = end_step();
    return divisor == 1 ? weaker : replace(weaker, sum({{1, weaker}}, divisor));
  }

  // A literal of a new variable becomes true just when the terms, which are positive, reach the bound. Returns the
  // constraint that it implies this, where its negation weighs `bound`, and the converse.
  SATMAX_PROOF std::pair<Id, Id> define(int literal, Terms terms, Wide bound) {
    Wide rest = 1 - bound;
    for (const auto& term : terms) rest += term.first;
    terms.emplace_back(bound, -literal);
    const Id forward = introduce(terms, bound, -literal);
    for (auto& term : terms) term.second = -term.second;
    terms.back().first = rest;
    return {forward, introduce(terms, rest, literal)};
  }

  // A new variable that is true just when two others differ.
  SATMAX_PROOF int define_parity(int first, int second) {
    const int differ = new_variable();
    for (int sign : {1, -1}) introduce({{1, -differ}, {1, sign * first}, {1, sign * second}}, 1, -differ);
    for (int sign : {1, -1}) introduce({{1, differ}, {1, sign * first}, {1, -sign * second}}, 1, differ);
    return differ;
  }

  // For each k, that at most one of the first k + 1 literals holds. Each must exclude those before it by propagation.
  SATMAX_PROOF std::vector<Id> at_most_one(Span<int> literals) {
    std::vector<Id> prefixes{0};
    std::vector<int> others;
    for (std::size_t count = 1; count < literals.size(); ++count) {
      others.push_back(-literals[count - 1]);
      const Id star = implication(literals.subspan(count, 1), others);
      prefixes.push_back(count == 1 ? star : replace(star, sum({{count - 1, prefixes.back()}, {1, star}}, count)));
    }
    return prefixes;
  }

  // A proof by contradiction starts. Returns the opposite of its claim, which only the steps until `refute` may use.
  SATMAX_PROOF Id suppose_not(const Terms& terms, Wide bound) {
    put("pbc"), put(terms, bound), put(" : subproof\n");
    is_supposing_ = true;
    return ++last_id;
  }
  // Propagation now finds a conflict. Returns the claim.
  SATMAX_PROOF Id refute() {
    clause({});
    is_supposing_ = false;
    return put("qed : -1"), end_step();
  }

  // Their sum says that the cost is below the cutoff, and perhaps more. An assignment must be known that costs no more
  // than the cutoff, unless that is above the weight of all soft clauses.
  SATMAX_PROOF Multiples below(Wide cutoff) {
    if (const Wide bound = total() - cutoff + 1; bound <= 0) return {{1, propagated(objective, bound)}};
    if (!improving || cutoff + offset < best) {
      put("obji"), put_number(best = cutoff + offset);
      if (const Id weaker = std::exchange(improving, end_step())) {
        put("delc"), put_number(weaker), put(" : : subproof\n");
        sum({{1, ++last_id}, {1, improving}});
        put("qed : -1;\n");
      }
    }
    return {{1, improving}, {1, rewriting}};
  }
  // The guard becomes true just when the cost is below the target, in which no assignment needs to be known. In the
  // converse, it weighs the target.
  std::pair<Id, Id> define_guard(int guard, Wide target) { return define(guard, objective, total() - target + 1); }
  Wide total() const {
    Wide sum = 0;
    for (const auto& term : objective) sum += term.first;
    return sum;
  }

  // The checker propagates faster without the constraints that are of no more use. Those of a proof by
  // contradiction end with it.
  SATMAX_PROOF void forget(Span<Id> ids) {
    if (is_supposing_ || std::ranges::count(ids, 0) == std::ssize(ids)) return;
    put("del id");
    for (Id id : ids)
      if (id) put_number(id);
    end_line();
  }
  void forget(std::initializer_list<Id> ids) { forget(std::span(ids)); }
  Id replace(Id old, Id successor) { return forget({old}), successor; }

  void put(std::string_view text) { text_ += text; }
  void put(const Terms& terms) {
    for (const auto& [coefficient, literal] : terms)
      if (coefficient) put_number(coefficient), put_name(name_of(literal));
  }
  SATMAX_PROOF void put_name(std::int64_t name) {
    put(name < 0 ? " ~" : " ");
    const std::int64_t number = std::abs(name) / 4, kind = std::abs(name) % 4;
    if (kind == kGiven && !spellings.empty()) return put(spellings[number - 1]);
    put(kind == kGiven ? "x" : kind == kSoftClause ? "_b" : "_s");
    put_digits(number);
  }
  void end_line() {
    put(";\n");
    if (text_.size() > kBufferBytes) flush();
  }

  // Returns the length of the file.
  SATMAX_PROOF std::int64_t flush() {
    const std::lock_guard held(writing_);
    for (std::size_t done = 0; done < text_.size() && file_ >= 0 && !error;) {
      const auto count = pwrite(file_, text_.data() + done, text_.size() - done, length_);
      if (count >= 0) {
        done += count, length_ += count;
      } else if (errno != EINTR) {
        error = errno;
      }
    }
    text_.clear();
    return length_;
  }
  // Any thread may call this. From then on the file is left alone.
  void seal() {
    const std::lock_guard held(writing_);
    file_ = -1;
  }

 private:
  static constexpr std::size_t kBufferBytes = 1 << 18;

  Id end_step() { return end_line(), ++last_id; }
  Id introduce(const Terms& terms, Wide bound, int made_true) {
    const std::int64_t name = name_of(made_true);
    put("red"), put(terms, bound), put(" :"), put_name(std::abs(name)), put(name > 0 ? " -> 1" : " -> 0");
    return end_step();
  }

  void put(const Terms& terms, Wide bound) { put(terms), put(" >="), put_number(bound); }
  void put_factor(Wide factor) {
    if (factor != 1) put_number(factor), put(" *");
  }
  SATMAX_PROOF void put_number(Wide number) {
    constexpr std::int64_t kBlock = 1'000'000'000'000'000'000;
    put(number < 0 ? " -" : " ");
    if (number < 0) number = -number;
    if (number < kBlock) return put_digits(std::int64_t(number));
    const std::size_t start = text_.size();
    for (; number; number /= 10) text_ += char('0' + int(number % 10));
    std::reverse(text_.begin() + start, text_.end());
  }
  void put_digits(std::int64_t number) {
    char digits[20];
    text_.append(digits, std::to_chars(digits, std::end(digits), number).ptr);
  }

  std::string text_;
  std::mutex writing_;
  bool is_supposing_ = false;
  int file_;
  std::int64_t length_;
};

}  // namespace satmax
