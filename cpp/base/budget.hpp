// When a kernel must return: at a deadline, or as soon as another thread raises the stop flag.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace satmax {

class Budget {
 public:
  Budget() : Budget(kForever, nullptr) {}
  Budget(double seconds, const char* flag)
      : deadline_(Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                     std::chrono::duration<double>(std::clamp(seconds, 0.0, kForever)))),
        flag_(flag) {}

  // Reads the clock, which costs about 25 ns.
  bool expired() const { return (flag_ && __atomic_load_n(flag_, __ATOMIC_RELAXED)) || Clock::now() >= deadline_; }

  // For inner loops: counts `work` in memory accesses, roughly, and reads the clock only now and then.
  // Once true, it stays true.
  bool spend(std::int64_t work) {
    if ((credit_ -= work) > 0) return false;
    if (expired()) return true;
    credit_ = kWorkPerReading;
    return false;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kForever = 1e9;
  static constexpr std::int64_t kWorkPerReading = 20000;

  Clock::time_point deadline_;
  const char* flag_;
  std::int64_t credit_ = kWorkPerReading;
};

}  // namespace satmax
