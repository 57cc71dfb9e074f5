// Mixed logit; see MixedLogitKernel.java. A team takes a unit, with lanes across the draws.
//
// own parameters: each parameter's regressor and its entry of (1, v), then the shared Halton points by dimension.
// byRow:   the index without its random part.
// byPoint: each draw's centred gradient times the root of its weight; that weight; v; a choice's mean
//          regressors; and the draw's packed information times its weight.
#pragma once

__device__ inline void mixedLogit(const Launch& in) {
  const Team team(in.team);
  const long long u = in.first + team.index();
  if (u >= in.end) return;
  const Rows rows(in, u, 0);
  const int k = rows.k, size = rows.size, m = (int)in.random, draws = (int)in.points, length = rows.unit.length;
  const int weight = size, normals = weight + 1, means = normals + m, information = means + size;
  const double *source = rows.own(), *entry = source + size, *points = entry + size;
  auto at = [&](int r, int column) -> double& { return in.byPoint(u * draws + r, column); };
  auto regressor = [&](int r, int j, int t) {
    return rows.x((int)source[j], t) * (j < k ? 1.0 : at(r, normals + (int)entry[j] - 1));
  };
  auto odds = [&](int r, int t) {
    double index = rows.base(t);
#pragma unroll 1
    for (int j = k; j < size; j++) index += rows.theta(j) * regressor(r, j, t);
    return exp(index);
  };
  auto choice = [&](int r, int from, int& to) {
    double total = 1;
    for (to = from + 1; to < length && rows.unit.at((int)in.outcome, to) == 0; to++) total += odds(r, to);
    return total;
  };

  rows.prepare(team);
  team.sync();
  double peak = -INFINITY, sum = 0;
  for (int r = team.lane; r < draws; r += team.size) {
#pragma unroll 1
    for (int l = 0; l < m; l++) {
      const double point = points[l * draws + r] + haltonShift(in.seed, rows.unit.hash, l);
      at(r, normals + l) = normcdfinv(point < 1 ? point : point - 1);
    }
    at(r, weight) = 0;
    for (int from = 0, to; from < length; from = to) at(r, weight) -= log(choice(r, from, to));
    peak = fmax(peak, at(r, weight));
  }
  peak = team.max(peak);
  for (int r = team.lane; r < draws; r += team.size) sum += at(r, weight) = exp(at(r, weight) - peak);
  sum = team.sum(sum);

  double curvature = 0, leverages = 0;
  for (int r = team.lane; r < draws; r += team.size) {
    const double w = at(r, weight) /= sum;
#pragma unroll 1
    for (int j = 0; j < size; j++) at(r, j) = 0;
#pragma unroll 1
    for (int c = 0; c < triangle(size); c++) at(r, information + c) = 0;
    for (int from = 0, to; from < length; from = to) {
      const double total = choice(r, from, to);
#pragma unroll 1
      for (int j = 0; j < size; j++) at(r, means + j) = 0;
      for (int t = from + 1; t < to; t++) {
        const double p = odds(r, t) / total;
        curvature += w * p;
        leverages += w * p * rows.leverage([&](int j) { return j < k ? rows.x(j, t) : 0.0; });
#pragma unroll 1
        for (int i = 0, c = information; i < size; i++) {
          const double part = p * regressor(r, i, t);
          at(r, means + i) += part;
#pragma unroll 1
          for (int j = 0; j <= i; j++) at(r, c++) += w * part * regressor(r, j, t);
        }
      }
#pragma unroll 1
      for (int i = 0, c = information; i < size; i++) {
        at(r, i) -= at(r, means + i);
#pragma unroll 1
        for (int j = 0; j <= i; j++) at(r, c++) -= w * at(r, means + i) * at(r, means + j);
      }
    }
  }
#pragma unroll 1
  for (int j = 0; j < size + triangle(size); j++) {
    double total = 0;
    for (int r = team.lane; r < draws; r += team.size) {
      total += j < size ? at(r, weight) * at(r, j) : at(r, information + j - size);
    }
    total = team.sum(total);
    for (int r = team.lane; j < size && r < draws; r += team.size) at(r, j) = (at(r, j) - total) * sqrt(at(r, weight));
    if (team.lane == 0) in.byUnit(u, SCORE + j) = total;
  }
  rows.finish(team, peak + log(sum / draws), 0, true, curvature, leverages);
}
