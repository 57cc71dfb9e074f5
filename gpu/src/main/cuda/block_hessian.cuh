// The pooled and fixed-effects likelihood; see BlockHessianKernel.java.
//
// byRow: the regressors, less their weighted means if profiled, times the root of the information;
//        the rows' scores; then the score, the information and the index as scratch.
#pragma once

// Takes the unit's mean off its index, or the value nearest zero if the mean is huge.
template <typename T>
__device__ void centreIndex(const Rows& rows, T team) {
  double sum = 0, nearest = -INFINITY, signedNearest = -INFINITY;
  for (int t = team.lane; t < rows.unit.length; t += T::size) {
    sum += rows.base(t);
    nearest = fmax(nearest, -fabs(rows.base(t)));
  }
  double centre = team.sum(sum) / rows.unit.length;
  if (fabs(centre) > LARGEST_START) {
    nearest = -team.max(nearest);
    for (int t = team.lane; t < rows.unit.length; t += T::size) {
      if (fabs(rows.base(t)) == nearest) signedNearest = rows.base(t);
    }
    signedNearest = team.max(signedNearest);
    if (nearest < fabs(centre)) centre = signedNearest;
  }
  for (int t = team.lane; t < rows.unit.length; t += T::size) rows.base(t) -= centre;
}

template <typename T>
__device__ void blockHessian(const Launch& in, T team) {
  const long long u = in.first + team.index();
  if (u >= in.end) return;
  const int k = (int)in.coefficients;
  const int scoreColumn = (in.flags & SCORES_BY_ROW) ? 2 * k : k;
  const int informationColumn = scoreColumn + 1;
  const Rows rows(in, u, scoreColumn + 2);
  const int length = rows.unit.length;
  const bool profiled = in.flags & PROFILED;

  const double constants = rows.prepare(team);
  double effect = 0;
  bool solved = true;
  if (profiled) {
    centreIndex(rows, team);
    solved = solveEffect(rows, team, 1, 0, effect);
  }
  double log = 0, curvature = 0;
  for (int t = team.lane; t < length; t += T::size) {
    const Point at = rows.at(t, effect);
    log += at.log;
    curvature += at.information;
    rows.cell(t, scoreColumn) = at.score;
    rows.cell(t, informationColumn) = at.information;
  }
  const double information = team.sum(curvature);

  for (int j = 0; j < k; j++) {
    const double origin = profiled ? rows.x(j, 0) : 0.0;
    double shift = 0, score = 0;
    if (profiled && information > 1e-300) {
      for (int t = team.lane; t < length; t += T::size) {
        shift += rows.cell(t, informationColumn) * (rows.x(j, t) - origin);
      }
      shift = team.sum(shift) / information;
    }
    for (int t = team.lane; t < length; t += T::size) {
      const double deviation = rows.x(j, t) - origin - shift;
      const double rowScore = deviation * rows.cell(t, scoreColumn);
      rows.cell(t, j) = deviation;
      if (in.flags & SCORES_BY_ROW) rows.cell(t, k + j) = rowScore;
      score += rowScore;
    }
    score = team.sum(score);
    if (team.lane == 0) in.byUnit(u, SCORE + j) = score;
  }

  double leverages = 0;
  for (int t = team.lane; t < length; t += T::size) {
    const double h = rows.cell(t, informationColumn);
    leverages += h * rows.leverage([&](int j) { return rows.cell(t, j); });
    const double root = sqrt(h);
    for (int j = 0; j < k; j++) rows.cell(t, j) *= root;
  }
  rows.finish(team, team.sum(log), constants, solved, curvature, leverages);
}
