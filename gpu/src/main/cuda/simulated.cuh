// The simulated likelihood; SimulatedKernel.java has the mathematics. A block takes a unit. Its
// threads run across the draws, which they make themselves, and read each row as a broadcast.
//
// A unit has a point for each draw, and then one for each random coefficient.
//
// own parameters: the random coefficients' positions, then the shared Halton points by dimension.
// byRow:   x; the moment for 1 times x; for each loading (j, l), x_j times each moment of v_l with
//          (1, v); then the index. The first two are scratch while the mode is sought.
// byPoint: each draw's centred gradient times the root of its weight; then v, the coefficients'
//          deviations and the weight as scratch. The last points hold B, whitened by K.
// byUnit:  after the score, the last row of the information that the linear family's scale adds;
//          then the mode, the last point, a step and a square as scratch.
// shared:  a column of accumulators for each thread.
#pragma once

template <typename R>
struct Simulated {
  const int k, m, loadings;
  const R rows;
  const Team team;
  const int draws;
  const bool scaled;
  const double logSigma, precision;

  __device__ Simulated(const Launch& in, long long u)
      : k((int)in.coefficients),
        m((int)in.random),
        loadings((in.flags & CORRELATED) ? m * (m + 1) / 2 : m),
        rows(in, u, 2 * k + loadings * (m + 1)),
        team(BLOCK),
        draws((int)in.points - m),
        scaled(rows.size > k + loadings),
        logSigma(scaled ? rows.theta(rows.size - 1) : 0.0),
        precision(exp(-2 * logSigma)) {}

  __device__ double& gradient(int r, int j) const { return rows.in.byPoint(rows.u * (draws + m) + r, j); }
  __device__ double& v(int r, int l) const { return gradient(r, rows.size + l); }
  __device__ double& deviation(int r, int j) const { return gradient(r, rows.size + m + j); }
  __device__ double& weight(int r) const { return gradient(r, rows.size + 2 * m); }
  __device__ double& accumulator(int e) const { return shared[BLOCK / WARP + e * BLOCK + threadIdx.x]; }
  __device__ int position(int j) const { return (int)rows.own()[j]; }
  __device__ double& score(int j) const { return rows.in.byUnit(rows.u, SCORE + j); }
  __device__ double& centre(int l) const { return score(2 * rows.size + l); }
  __device__ double& start(int l) const { return centre(m + l); }
  __device__ double& step(int l) const { return centre(2 * m + l); }
  __device__ double& square(int l, int o) const { return centre((3 + l) * m + o); }

  __device__ double factor(int j, int l) const {
    if (rows.in.flags & CORRELATED) return l <= j ? rows.theta(k + triangle(j) + l) : 0.0;
    return l == j ? rows.theta(k + j) : 0.0;
  }

  // The index's rate of change in an entry of v.
  __device__ double rate(int l, int t) const {
    double sum = 0;
#pragma unroll 1
    for (int j = l; j < m; j++) sum += factor(j, l) * rows.x(position(j), t);
    return sum;
  }

  // One thread replaces the square by its Cholesky factor, or by the identity if it has none.
  __device__ bool decompose() const {
    bool definite = true;
    for (int l = 0; l < m; l++) {
      for (int o = 0; o <= l; o++) {
        double entry = square(l, o);
#pragma unroll 1
        for (int i = 0; i < o; i++) entry -= square(l, i) * square(o, i);
        definite &= o < l || (entry > 0 && entry < INFINITY);
        square(l, o) = o < l ? entry / square(o, o) : sqrt(entry);
      }
    }
    for (int e = 0; !definite && e < m * m; e++) square(e / m, e % m) = e / m == e % m;
    return definite;
  }

  template <typename Vector>
  __device__ void forward(Vector x) const {
    for (int l = 0; l < m; l++) {
#pragma unroll 1
      for (int o = 0; o < l; o++) x(l) -= square(l, o) * x(o);
      x(l) /= square(l, l);
    }
  }

  template <typename Vector>
  __device__ void backward(Vector x) const {
    for (int l = m - 1; l >= 0; l--) {
#pragma unroll 1
      for (int o = l + 1; o < m; o++) x(l) -= square(o, l) * x(o);
      x(l) /= square(l, l);
    }
  }

  // Returns F at the centre, and leaves each row's score and information in its first cells.
  __device__ double integrand() const {
    team.sync();
    double value = 0;
    for (int t = team.lane; t < rows.unit.length; t += BLOCK) {
      double shift = 0;
      for (int l = 0; l < m; l++) shift += centre(l) * rate(l, t);
      const Point point = rows.at(t, shift);
      value += precision * point.log;
      rows.cell(t, 0) = precision * point.score;
      rows.cell(t, 1) = fmax(0.0, precision * point.information);
    }
    for (int l = 0; team.lane == 0 && l < m; l++) value -= 0.5 * centre(l) * centre(l);
    return team.sum(value);
  }

  // Factors the curvature with a share of the data's, finds Newton's step, and returns its gain.
  __device__ double newton(double share) const {
    for (int l = 0; l < m; l++) {
      for (int o = -1; o <= l; o++) {
        double sum = 0;
        for (int t = team.lane; t < rows.unit.length; t += BLOCK) {
          sum += rate(l, t) * (o < 0 ? rows.cell(t, 0) : rows.cell(t, 1) * rate(o, t));
        }
        sum = team.sum(sum);
        if (team.lane == 0) (o < 0 ? step(l) : square(l, o)) = o < 0 ? sum - centre(l) : (o == l) + share * sum;
      }
    }
    double gain = 0;
    if (team.lane == 0) {
      decompose();
      const auto steps = [&](int l) -> double& { return step(l); };
      forward(steps);
      for (int l = 0; l < m; l++) gain += step(l) * step(l);
      backward(steps);
      for (int l = 0; l < m; l++) start(l) = centre(l);
    }
    return team.sum(gain);
  }

  // Places the draws, step for step as Proposal.java does.
  __device__ void place() const {
    for (int l = team.lane; l < m; l += BLOCK) centre(l) = 0;
    double floor = -INFINITY;
    bool last = false;
    for (int count = 0, halvings = 60;;) {
      const double value = integrand();
      if (halvings < 60 && !(value >= floor)) {
        halvings++;
      } else {
        const bool done = last || ++count > 200;
        last = !(newton(done ? 0.4 : 1.0) > 1e-10);
        if (done) return;
        floor = value - 1e-12 * fabs(value);
        halvings = 0;
      }
      for (int l = team.lane; l < m; l += BLOCK) {
        centre(l) = start(l) + (halvings == 60 ? 0.0 : step(l) / (double)(1ll << halvings));
      }
    }
  }

  template <typename Action>
  __device__ void forEachLoading(Action action) const {
    for (int j = 0, e = 0; j < m; j++) {
#pragma unroll 1
      for (int l = (rows.in.flags & CORRELATED) ? 0 : j; l <= j; l++) action(e++, j, l);
    }
  }

  __device__ Point at(int t, int r) const {
    double shift = 0;
    for (int j = 0; j < m; j++) shift += rows.x(position(j), t) * deviation(r, j);
    const Point point = rows.at(t, shift);
    return {precision * point.log, precision * point.score, precision * point.information};
  }

  // Makes a draw, leaves its gradient in the table, and returns its log weight.
  __device__ double evaluateDraw(int r, double rowWeights) const {
    double ratio = 0;
    for (int l = 0; l < m; l++) {
      const double shift = haltonShift(rows.in.seed, rows.unit.hash, l);
      const double point = rows.own()[m + l * draws + r] + shift;
      v(r, l) = normcdfinv(point < 1 ? point : point - 1);
      ratio += 0.5 * v(r, l) * v(r, l) - ::log(square(l, l));
      deviation(r, l) = 0;
    }
    backward([&](int l) -> double& { return v(r, l); });
    for (int l = 0; l < m; l++) {
      v(r, l) += centre(l);
      ratio -= 0.5 * v(r, l) * v(r, l);
    }
    forEachLoading([&](int e, int j, int l) { deviation(r, j) += rows.theta(k + e) * v(r, l); });
    for (int j = 0; j < k; j++) accumulator(j) = 0;
    double log = 0;
    for (int t = 0; t < rows.unit.length; t++) {
      const Point point = at(t, r);
      log += point.log;
      for (int j = 0; j < k; j++) accumulator(j) += point.score * rows.x(j, t);
    }
    for (int j = 0; j < k; j++) gradient(r, j) = accumulator(j);
    forEachLoading([&](int e, int j, int l) { gradient(r, k + e) = accumulator(position(j)) * v(r, l); });
    if (scaled) gradient(r, rows.size - 1) = -2 * log - rowWeights;
    return log + ratio;
  }

  __device__ double mean(int j) const {
    double sum = 0;
    for (int r = team.lane; r < draws; r += BLOCK) sum += weight(r) * gradient(r, j);
    return team.sum(sum);
  }

  // Returns the unit's log likelihood, and leaves the gradients' means as the score.
  __device__ double weighDraws(double rowWeights) const {
    double peak = -INFINITY, sum = 0;
    for (int r = team.lane; r < draws; r += BLOCK) {
      peak = fmax(peak, weight(r) = evaluateDraw(r, rowWeights));
    }
    peak = team.max(peak);
    for (int r = team.lane; r < draws; r += BLOCK) sum += weight(r) = exp(weight(r) - peak);
    sum = team.sum(sum);
    for (int r = team.lane; r < draws; r += BLOCK) weight(r) /= sum;
    for (int j = 0; j < rows.size; j++) {
      const double plain = mean(j);
      if (team.lane != 0) continue;
      score(j) = plain;
      score(rows.size + j) = scaled ? 2 * (j == rows.size - 1 ? plain + rowWeights : plain) : 0.0;
    }
    return peak + log(sum / draws) - rowWeights * logSigma;
  }

  // A warp takes a row. Its first lane is left with the row's share of the two sums.
  __device__ void expectInformation(int t, double& curvature, double& leverages) const {
    const Team warp(WARP);
    const int moments = (m + 1) * (m + 2) / 2;
    for (int e = 0; e < moments; e++) accumulator(e) = 0;
    for (int r = warp.lane; r < draws; r += WARP) {
      const double h = weight(r) * at(t, r).information;
      for (int a = 0, e = 0; a <= m; a++) {
        const double left = a == 0 ? h : h * v(r, a - 1);
        for (int b = 0; b <= a; b++) accumulator(e++) += b == 0 ? left : left * v(r, b - 1);
      }
    }
    for (int e = 0; e < moments; e++) accumulator(e) = warp.sum(accumulator(e));
    if (warp.lane != 0) return;
    for (int j = 0; j < k; j++) {
      rows.cell(t, j) = rows.x(j, t);
      rows.cell(t, k + j) = accumulator(0) * rows.x(j, t);
    }
    forEachLoading([&](int e, int j, int l) {
      for (int b = 0; b <= m; b++) {
        const int high = l + 1 > b ? l + 1 : b, low = l + 1 + b - high;
        rows.cell(t, 2 * k + e * (m + 1) + b) = rows.x(position(j), t) * accumulator(high * (high + 1) / 2 + low);
      }
    });
    curvature += accumulator(0);
    leverages += accumulator(0) * rows.leverage([&](int j) { return j < k ? rows.x(j, t) : 0.0; });
  }

  // Fills in a column of B.
  __device__ void cross(int j) const {
    for (int l = 0; l < m; l++) gradient(draws + l, j) = 0;
    for (int i = 0; i < m; i++) {
      double sum = j < k + loadings ? 0.0 : 2 * score(position(i));
      const int column = j < k ? k + j : 2 * k + (j - k) * (m + 1);
      for (int t = 0; j < k + loadings && t < rows.unit.length; t++) sum += rows.x(position(i), t) * rows.cell(t, column);
      for (int l = 0; l <= i; l++) gradient(draws + l, j) += factor(i, l) * sum;
    }
    forEachLoading([&](int e, int i, int l) {
      if (j == k + e) gradient(draws + l, j) -= score(position(i));
    });
  }

  // Takes the control variates off the gradients, and then centres and weighs those.
  __device__ void control() const {
    team.sync();
    for (int j = team.lane; j < rows.size; j += BLOCK) cross(j);
    team.sync();
    for (int e = 0; team.lane == 0 && e < m * m; e++) {
      double entry = e / m == e % m;
      for (int i = 0; i < m; i++) entry += gradient(draws + e / m, position(i)) * factor(i, e % m);
      square(e / m, e % m) = entry;
    }
    const bool definite = team.sum(team.lane == 0 && decompose()) > 0;
    for (int j = team.lane; j < rows.size; j += BLOCK) {
      forward([&](int l) -> double& { return gradient(draws + l, j); });
      for (int l = 0; !definite && l < m; l++) gradient(draws + l, j) = 0;
    }
    team.sync();
    for (int r = team.lane; r < draws; r += BLOCK) {
      forEachLoading([&](int e, int j, int l) { v(r, l) -= rows.theta(k + e) * gradient(r, position(j)); });
      forward([&](int l) -> double& { return v(r, l); });
      for (int j = 0; j < rows.size; j++) {
        for (int l = 0; l < m; l++) gradient(r, j) += gradient(draws + l, j) * v(r, l);
      }
    }
    for (int j = 0; j < rows.size; j++) {
      const double controlled = mean(j);
      for (int r = team.lane; r < draws; r += BLOCK) gradient(r, j) = sqrt(weight(r)) * (gradient(r, j) - controlled);
      if (team.lane == 0) score(j) = controlled;
    }
  }
};

template <typename R>
__device__ void simulate(const Launch& in) {
  const Simulated<R> unit(in, in.first + blockIdx.x);
  const R& rows = unit.rows;
  const double constants = rows.prepare(unit.team);
  double rowWeights = 0;
  for (int t = unit.team.lane; t < rows.unit.length; t += BLOCK) rowWeights += in.weight(rows.unit, t);
  // The barriers within the block's sums also publish the index, and later the draws' weights.
  rowWeights = unit.team.sum(rowWeights);
  unit.place();
  const double log = unit.weighDraws(rowWeights);
  double curvature = 0, leverages = 0;
  for (int t = threadIdx.x / WARP; t < rows.unit.length; t += BLOCK / WARP) {
    unit.expectInformation(t, curvature, leverages);
  }
  rows.finish(unit.team, log, constants, true, curvature, leverages);
  unit.control();
}
