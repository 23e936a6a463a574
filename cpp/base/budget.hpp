// When a kernel must return: after an amount of work, at a deadline, or as soon as another thread raises the stop flag.
// It is also how a kernel moves the work clock (satmax/base/work.py).
#pragma once

#include "base/common.hpp"

namespace satmax {

class Budget {
 public:
  // The nanoseconds that a unit of `spend` takes on a small formula. Each extension module has its own, and sets it.
  static inline double price = 4;

  struct Ends {
    double seconds;
    const char* flag;
    std::int64_t* ticks;
    std::int64_t until;
    double pace;
  };

  Budget() : Budget(Ends{kForever, nullptr, nullptr, 0, 1}) {}
  explicit Budget(const Ends& ends)
      : deadline_(Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                     std::chrono::duration<double>(std::clamp(ends.seconds, 0.0, kForever)))),
        ends_(ends) {}
  // Work that is not yet on the meter stays with the original.
  Budget(const Budget& other) : deadline_(other.deadline_), ends_(other.ends_) {}
  Budget& operator=(const Budget& other) {
    settle(kWorkPerReading);
    deadline_ = other.deadline_;
    ends_ = other.ends_;
    return *this;
  }
  ~Budget() { settle(0); }

  // Reads the clock, which costs about 25 ns.
  bool expired() {
    settle(credit_);
    if (ends_.ticks && *ends_.ticks >= ends_.until) return true;
    return (ends_.flag && __atomic_load_n(ends_.flag, __ATOMIC_RELAXED)) || Clock::now() >= deadline_;
  }

  // For inner loops: counts `work` in memory accesses, roughly, and looks at the ends only now and then.
  // Once true, it stays true.
  bool spend(std::int64_t work) {
    if ((credit_ -= work) > 0) return false;
    if (expired()) return true;
    settle(kWorkPerReading);
    return false;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kForever = 1e9;
  static constexpr std::int64_t kWorkPerReading = 20000;

  void settle(std::int64_t next_credit) {
    if (ends_.ticks && granted_ != credit_)
      *ends_.ticks += std::int64_t(double(granted_ - credit_) * price * ends_.pace);
    granted_ = credit_ = next_credit;
  }

  Clock::time_point deadline_;
  Ends ends_;
  std::int64_t granted_ = kWorkPerReading, credit_ = kWorkPerReading;
};

}  // namespace satmax
