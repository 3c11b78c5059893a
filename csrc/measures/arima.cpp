// ARIMA fits by damped Gauss-Newton steps on the conditional sum of squares.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "gazecore/parima.hpp"

namespace gazecore {
namespace {

constexpr int kMaxTerms = 2 * kMaxArmaOrder;
constexpr Index kValuesPerOrder = 10;

// Whether the roots of 1 - sign (c[0] z + c[1] z^2 + ...) lie outside the unit circle: they do if
// every partial correlation is less than 1 in size.
bool is_stable(std::array<double, kMaxArmaOrder> c, int order, double sign) {
  for (int k = order - 1; k >= 0; --k) {
    const double last = sign * c[k];
    if (!(std::abs(last) < 1)) return false;
    const auto longer = c;
    for (int i = 0; i < k; ++i) c[i] = (longer[i] + last * longer[k - 1 - i]) / (1 - last * last);
  }
  return true;
}

// J'J (its lower triangle) and J'e, where J holds the derivatives of -e by ar and then by ma.
struct Normal {
  double matrix[kMaxTerms][kMaxTerms] = {};
  double gradient[kMaxTerms] = {};
};

// A series with its mean removed. The first `given` values are not predicted, whatever the order,
// so that the sums of all orders can be compared.
class Series {
 public:
  Series(std::vector<double> values, Index given)
      : w_(std::move(values)),
        given_(given),
        size_(static_cast<Index>(w_.size())),
        work_((kMaxTerms + 1) * (w_.size() + kMaxArmaOrder)) {}

  double predicted() const { return static_cast<double>(size_ - given_); }

  // Improves the model in place, and returns its sum of squares.
  double fit(Arima& model) {
    double squares = residuals(model);
    int damping = -4;  // as a power of ten
    for (int round = 0; round < 50 && model.p + model.q > 0 && squares > 0; ++round) {
      const Normal normal = linearise(model);
      double lower = kInf;
      for (; damping < 4; ++damping) {
        const Arima next = stepped(model, normal, std::pow(10.0, damping));
        if (!is_stable(next.ar, next.p, 1) || !is_stable(next.ma, next.q, -1)) continue;
        lower = residuals(next);
        if (lower < squares) {
          model = next;
          break;
        }
      }
      if (!(lower < squares)) break;
      // The gain in twice the log-likelihood, on which scale a standard error is 1.
      const double gain = predicted() * (squares - lower) / squares;
      squares = lower;
      --damping;
      if (gain < 1e-3) break;
    }
    return squares;
  }

 private:
  // Row 0 holds the residuals and the others their derivatives; all are zero before `given`.
  double* row(int k) { return work_.data() + k * (size_ + kMaxArmaOrder) + kMaxArmaOrder; }

  double residuals(const Arima& model) {
    const double* w = w_.data();
    double *e = row(0), squares = 0;
    for (Index t = given_; t < size_; ++t) {
      double value = w[t];
      for (int i = 0; i < model.p; ++i) value -= model.ar[i] * w[t - 1 - i];
      for (int j = model.q - 1; j >= 0; --j) value -= model.ma[j] * e[t - 1 - j];
      e[t] = value;
      squares += value * value;
    }
    return squares;
  }

  // At the model whose residuals were computed last.
  Normal linearise(const Arima& model) {
    const int terms = model.p + model.q;
    const double* e = row(0);
    Normal normal;
    for (Index t = given_; t < size_; ++t) {
      double slope[kMaxTerms];
      for (int a = 0; a < terms; ++a) {
        double* past = row(1 + a) + t;
        slope[a] = a < model.p ? w_.data()[t - 1 - a] : e[t - 1 - (a - model.p)];
        for (int j = model.q - 1; j >= 0; --j) slope[a] -= model.ma[j] * past[-1 - j];
        *past = slope[a];
        normal.gradient[a] += slope[a] * e[t];
        for (int b = 0; b <= a; ++b) normal.matrix[a][b] += slope[a] * slope[b];
      }
    }
    return normal;
  }

  // Solves by Cholesky's method. A singular system gives NaN, which no stable model has.
  static Arima stepped(Arima model, Normal normal, double damping) {
    const int terms = model.p + model.q;
    auto& [m, step] = normal;
    for (int a = 0; a < terms; ++a) {
      m[a][a] *= 1 + damping;
      for (int b = 0; b <= a; ++b) {
        for (int k = 0; k < b; ++k) m[a][b] -= m[a][k] * m[b][k];
        m[a][b] = a == b ? std::sqrt(m[a][a]) : m[a][b] / m[b][b];
      }
      for (int k = 0; k < a; ++k) step[a] -= m[a][k] * step[k];
      step[a] /= m[a][a];
    }
    for (int a = terms - 1; a >= 0; --a) {
      for (int k = a + 1; k < terms; ++k) step[a] -= m[k][a] * step[k];
      step[a] /= m[a][a];
      (a < model.p ? model.ar[a] : model.ma[a - model.p]) += step[a];
    }
    return model;
  }

  std::vector<double> w_;
  Index given_, size_;
  std::vector<double> work_;
};

// Removes the mean and returns it. Equal values leave exact zeros.
double remove_mean(std::vector<double>& values) {
  const double first = values.front();
  for (double& value : values) value -= first;
  const double rest =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  for (double& value : values) value -= rest;
  return first + rest;
}

}  // namespace

Arima fit_arima(const double* values, Index size, int d, int max_order) {
  if (d < 0 || d > 2) throw Error("d must be 0, 1 or 2, got " + std::to_string(d));
  if (max_order < 0 || max_order > kMaxArmaOrder) {
    throw Error("max_order must be from 0 to " + std::to_string(kMaxArmaOrder) + ", got " +
                std::to_string(max_order));
  }
  Arima best;
  best.d = d;
  if (size <= d) return best;
  std::vector<double> w(values, values + size);
  for (int k = 0; k < d; ++k) {
    std::adjacent_difference(w.begin(), w.end(), w.begin());
    w.erase(w.begin());
  }
  best.mean = remove_mean(w);
  const int most = static_cast<int>(std::min<Index>(max_order, (size - d) / kValuesPerOrder));
  Series series(std::move(w), most);

  // Each order starts from the better of the two that it extends, so it never fits worse than they.
  struct Fit {
    Arima model;
    double squares = kInf;
  };
  std::array<Fit, kMaxArmaOrder + 1> fits;  // by q: of this p so far, and of the last p beyond
  fits[0].model = best;
  const double count = series.predicted();
  double lowest = kInf;
  for (int p = 0; p <= most; ++p) {
    for (int q = 0; q <= most; ++q) {
      Fit& fit = fits[q];
      if (q > 0 && (p == 0 || fits[q - 1].squares < fit.squares)) fit = fits[q - 1];
      fit.model.p = p;
      fit.model.q = q;
      fit.squares = series.fit(fit.model);
      fit.model.sigma = std::sqrt(fit.squares / count);
      const double bic = count * std::log(fit.squares) + (p + q) * std::log(count);
      if (bic < lowest) {
        lowest = bic;
        best = fit.model;
      }
    }
  }
  return best;
}

double kpss(const double* values, Index size) {
  if (size < 2) return 0;
  std::vector<double> e(values, values + size);
  remove_mean(e);
  const auto count = static_cast<double>(size);
  const auto window = static_cast<Index>(3 * std::sqrt(count) / 13) + 1;
  // Bartlett's weighted sum of autocovariances is the mean square of the sums over a sliding
  // window, which takes one pass however many lags there are.
  double total = 0, totals = 0, sliding = 0, slidings = 0;
  for (Index t = 0; t < size + window - 1; ++t) {
    if (t < size) {
      total += e.data()[t];
      totals += total * total;
      sliding += e.data()[t];
    }
    if (t >= window) sliding -= e.data()[t - window];
    slidings += sliding * sliding;
  }
  return slidings > 0 ? totals * static_cast<double>(window) / (count * slidings) : 0;
}

}  // namespace gazecore
