// What the likelihood kernels share.
//
// parameters: the column, the centre and the argument of each of the k that enter a density, the parameters, the
//             whitener, then the kernel's own.
// byUnit:     1, the scalars of Likelihood.java, the score, then the kernel's own.
#pragma once

enum UnitColumn { ONE, LOG, MASS, UNSOLVED, CURVATURE, LEVERAGE, SCORE };

// A unit under a model with a tuned density. The row table's last columns hold each equation's x'b.
struct Rows {
  struct Terms : Point {
    __device__ double scoreIn(int) const { return score; }
    __device__ double informationIn(int, int) const { return information; }
  };

  const Launch& in;
  const Unit unit;
  const long long u;
  const long long first;
  const int k;
  const int size;
  const int baseColumn;

  __device__ Rows(const Launch& launch, long long index, int base)
      : in(launch),
        unit(launch.units[index]),
        u(index),
        first(unit.firstRow - launch.firstRow),
        k((int)launch.count),
        size((int)launch.size),
        baseColumn(base) {}

  __device__ double x(int j, int t) const {
    return unit.at((int)in.parameters[j], t) - in.parameters[k + j];
  }
  __device__ double theta(int j) const { return in.parameters[3 * k + j]; }
  __device__ const double* own() const { return in.parameters + 3 * k + size + size * size; }
  __device__ double& cell(int t, int column) const { return in.byRow(first + t, column); }
  __device__ double& base(int t) const { return cell(t, baseColumn); }

  __device__ static int arguments(const Launch&) { return 1; }
  __device__ int argument(int) const { return 0; }
  __device__ double width() const { return 1; }

  __device__ Terms at(int t, double shift) const {
    return {density((int)in.tuned, unit.at((int)in.outcome, t), base(t) + shift, in.weight(unit, t))};
  }

  // Computes the indices, and returns the sum of the density's constants.
  __device__ double prepare(Team team) const {
    double constants = 0;
    for (int t = team.lane; t < unit.length; t += team.size) {
      for (int e = 0, j = 0; e < in.equations; e++) {
        double index = in.offset == 0 || e > 0 ? 0.0 : unit.at((int)in.offset, t);
        for (; j < k && in.parameters[2 * k + j] == e; j++) index += theta(j) * x(j, t);
        cell(t, baseColumn + e) = index;
      }
      if (in.tuned == POISSON) constants -= in.weight(unit, t) * lgamma(unit.at((int)in.outcome, t) + 1);
    }
    return team.sum(constants);
  }

  // Returns the sum over rows of a column of the row table times a regressor.
  __device__ double dot(Team team, int column, int j) const {
    double sum = 0;
    for (int t = team.lane; t < unit.length; t += team.size) sum += cell(t, column) * x(j, t);
    return team.sum(sum);
  }

  // Returns |Wa|^4 for a row's gradient a.
  template <typename Gradient>
  __device__ double leverage(Gradient a) const {
    const double* whitener = in.parameters + 3 * k + size;
    double norm = 0;
    for (int i = 0; (in.flags & WHITENED) && i < size; i++) {
      double component = 0;
#pragma unroll 1
      for (int j = 0; j <= i; j++) component += whitener[i * size + j] * a(j);
      norm += component * component;
    }
    return norm * norm;
  }

  __device__ void finish(Team team, double log, double constants, bool solved, double curvature,
                         double leverages) const {
    curvature = team.sum(curvature);
    leverages = team.sum(leverages);
    if (team.lane != 0) return;
    in.byUnit(u, ONE) = 1;
    in.byUnit(u, LOG) = log + constants;
    in.byUnit(u, MASS) = fabs(log);
    in.byUnit(u, UNSOLVED) = solved ? 0 : 1;
    in.byUnit(u, CURVATURE) = curvature;
    in.byUnit(u, LEVERAGE) = leverages;
  }
};

__device__ inline int triangle(int size) { return size * (size + 1) / 2; }

// Fills a row's weighted copies of its regressors, one for each argument, from the informations that
// are packed from a column on. Their products with the regressors make the information.
template <typename R>
__device__ void weighRegressors(const R& rows, int t, int informations) {
  for (int a = 0; a < R::arguments(rows.in); a++) {
#pragma unroll 1
    for (int j = 0; j < rows.k; j++) {
      const int b = rows.argument(j);
      rows.cell(t, (1 + a) * rows.k + j) = b > a ? 0.0 : rows.cell(t, informations + triangle(a) + b) * rows.cell(t, j);
    }
  }
}

constexpr double LARGEST_START = 1e3;

// Maximises the sum of l(base + scale * v) less prior * v^2 / 2, step for step as EffectSolver.java
// does, and tells whether it got there.
template <typename R>
__device__ bool solveEffect(const R& rows, Team team, double scale, double prior, double& v) {
  const double width = rows.width(), widths = scale / width;
  v = fabs(*rows.unit.memo) < LARGEST_START * (prior == 0 ? width : 1.0) ? *rows.unit.memo : 0.0;
  double low = -INFINITY, high = INFINITY, cap = 4;
  bool solved = false;
  for (int attempt = 0; attempt < 200 && !solved; attempt++) {
    double score = 0, information = 0;
    for (int t = team.lane; t < rows.unit.length; t += team.size) {
      const Point at = rows.at(t, scale * v);
      score += at.score;
      information += at.information;
    }
    const double slope = scale * team.sum(score) - prior * v;
    information = team.sum(information);
    const double newton = slope / fmax(0.0, scale * scale * information + prior);
    solved = slope == 0 || slope != slope;
    if (!solved && widths * newton * widths * newton < 1e-11) {
      v += newton;
      solved = true;
    }
    if (solved) break;
    (slope > 0 ? low : high) = v;
    const int sign = (int)rows.in.exponent;
    double step = sign == 0 ? widths * newton : sign * log1p(fmax(sign * widths * newton, -1.0));
    if (!(fabs(step) <= cap) || (fabs(step) > 0.7 && information * width * width < 1e-6 && prior == 0)) {
      step = copysign(cap, scale * slope);
      cap *= 2;
    }
    double next = v + step / widths;
    if (!(next > low && next < high)) next = 0.5 * (low + high);
    solved = !(next > low && next < high);
    if (!solved) v = next;
  }
  team.sync();
  if (team.lane == 0 && !(rows.in.flags & RESAMPLED)) *rows.unit.memo = v;
  return solved;
}
