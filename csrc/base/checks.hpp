// Checks of arguments, with messages that quote the offending value.
#pragma once

#include <cstdio>
#include <string>

#include "gazecore/types.hpp"

namespace gazecore {

inline std::string to_text(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.12g", value);
  return text;
}

inline void require_positive(const char* name, double value) {
  if (value > 0 && value < kInf) return;
  throw Error(std::string(name) + " must be a positive number, got " + to_text(value));
}

inline void require_not_negative(const char* name, double value) {
  if (value >= 0 && value < kInf) return;
  throw Error(std::string(name) + " must be zero or a positive number, got " + to_text(value));
}

inline void require_at_most(const char* name, double value, const char* limit_name, double limit) {
  if (value <= limit) return;
  throw Error(std::string(name) + " (" + to_text(value) + ") must not exceed " + limit_name + " (" +
              to_text(limit) + ")");
}

[[noreturn]] inline void throw_time_order(const double* t, Index i) {
  throw Error("time must rise, but t[" + std::to_string(i) + "] = " + to_text(t[i]) + " follows " +
              to_text(t[i - 1]) + "; a Recording repairs repeated and backward stamps");
}

}  // namespace gazecore
