// What the likelihood kernels share.
//
// parameters: the coefficients' columns, their centres, the parameters, the whitener, then the
//             kernel's own.
// byUnit:     1, the scalars of Likelihood.java, the score, then the kernel's own.
#pragma once

enum UnitColumn { ONE, LOG, MASS, UNSOLVED, CURVATURE, LEVERAGE, SCORE };

// A unit under a model. The row table's last column holds the index x'b.
struct Rows {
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
        k((int)launch.coefficients),
        size((int)launch.size),
        baseColumn(base) {}

  __device__ double x(int j, int t) const {
    return unit.at((int)in.parameters[j], t) - in.parameters[k + j];
  }
  __device__ double theta(int j) const { return in.parameters[2 * k + j]; }
  __device__ const double* own() const { return in.parameters + 2 * k + size + size * size; }
  __device__ double& cell(int t, int column) const { return in.byRow(first + t, column); }
  __device__ double& base(int t) const { return cell(t, baseColumn); }

  __device__ Point at(int t, double shift) const {
    return density((int)in.family, unit.at((int)in.outcome, t), base(t) + shift, in.weight(unit, t));
  }

  // Computes the index, and returns the sum of the density's constants.
  template <typename T>
  __device__ double prepare(T team) const {
    double constants = 0;
    for (int t = team.lane; t < unit.length; t += T::size) {
      double index = in.offset == 0 ? 0.0 : unit.at((int)in.offset, t);
      for (int j = 0; j < k; j++) index += theta(j) * x(j, t);
      base(t) = index;
      constants += in.weight(unit, t) * densityConstant((int)in.family, unit.at((int)in.outcome, t));
    }
    return team.sum(constants);
  }

  // Returns the sum over rows of a column of the row table times a regressor.
  template <typename T>
  __device__ double dot(T team, int column, int j) const {
    double sum = 0;
    for (int t = team.lane; t < unit.length; t += T::size) sum += cell(t, column) * x(j, t);
    return team.sum(sum);
  }

  // Returns |Wa|^4 for a row's gradient a.
  template <typename Gradient>
  __device__ double leverage(Gradient a) const {
    const double* whitener = in.parameters + 2 * k + size;
    double norm = 0;
    for (int i = 0; (in.flags & WHITENED) && i < size; i++) {
      double component = 0;
      for (int j = 0; j <= i; j++) component += whitener[i * size + j] * a(j);
      norm += component * component;
    }
    return norm * norm;
  }

  template <typename T>
  __device__ void finish(T team, double log, double constants, bool solved, double curvature,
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

constexpr double LARGEST_START = 1e3;

// Maximises the sum of l(base + scale * v) less prior * v^2 / 2, step for step as EffectSolver.java
// does, and tells whether it got there.
template <typename T>
__device__ bool solveEffect(const Rows& rows, T team, double scale, double prior, double& v) {
  v = fabs(*rows.unit.memo) < LARGEST_START ? *rows.unit.memo : 0.0;
  double low = -INFINITY, high = INFINITY, cap = 4;
  bool solved = false;
  for (int attempt = 0; attempt < 200 && !solved; attempt++) {
    double score = 0, information = 0;
    for (int t = team.lane; t < rows.unit.length; t += T::size) {
      const Point at = rows.at(t, scale * v);
      score += at.score;
      information += at.information;
    }
    const double slope = scale * team.sum(score) - prior * v;
    information = team.sum(information);
    const double newton = slope / (scale * scale * information + prior);
    solved = slope == 0 || slope != slope;
    if (!solved && scale * newton * scale * newton < 1e-11) {
      v += newton;
      solved = true;
    }
    if (solved) break;
    (slope > 0 ? low : high) = v;
    double step = effectStep((int)rows.in.family, scale * newton);
    if (!(fabs(step) <= cap) || (fabs(step) > 0.7 && information < 1e-6 && prior == 0)) {
      step = copysign(cap, scale * slope);
      cap *= 2;
    }
    double next = v + step / scale;
    if (!(next > low && next < high)) next = 0.5 * (low + high);
    solved = !(next > low && next < high);
    if (!solved) v = next;
  }
  team.sync();
  if (team.lane == 0) *rows.unit.memo = v;
  return solved;
}
