// A likelihood that is a function of sums over groups of rows; see JointKernel.java. One thread takes a unit.
//
// own parameters: whether the groups are choices, the number of sums, the outputs for each, where the second
//                 tape starts, the sums that move, and the two tapes. `random` is the number that move.
// byRow: the regressors and their weighted copies; in a group's first row, each moving sum's gradient and
//        then those gradients times the information in the sums; the informations, the scores and the indices.
#pragma once

__device__ inline const double* runSummands(const TapeRows& rows, const double* tape, int t, bool first, double* r) {
  const int inputs = (int)rows.in.inputCount, arguments = TapeRows::arguments(rows.in);
  r[0] = rows.unit.at((int)rows.in.outcome, t);
#pragma unroll 1
  for (int m = 0; m < inputs; m++) r[1 + m] = rows.unit.at((int)rows.in.inputs + m, t);
#pragma unroll 1
  for (int a = 0; a < arguments; a++) r[1 + inputs + a] = rows.given(t, a);
  r[1 + inputs + arguments] = first;
  return runTape(tape, r);
}

__device__ inline void jointLikelihood(const Launch& in) {
  const Team team(in.team);
  const long long u = in.first + team.index();
  if (u >= in.end) return;
  const int k = (int)in.count, arguments = TapeRows::arguments(in), moving = (int)in.random;
  const int gradients = k * (1 + arguments), bent = gradients + moving * k, informations = bent + moving * k;
  const int scores = informations + triangle(arguments);
  const TapeRows rows(in, u, scores + arguments);
  const double* own = rows.own();
  const int sums = (int)own[1], stride = (int)own[2], length = rows.unit.length;
  const double *summands = own + 4 + moving, *outer = summands + (int)own[3];
  double r[MOST_REGISTERS], f[MOST_REGISTERS];

  rows.Rows::prepare(team);
  double log = 0, curvature = 0, leverages = 0;
#pragma unroll 1
  for (int j = 0; j < k; j++) in.byUnit(u, SCORE + j) = 0;
#pragma unroll 1
  for (int from = 0, to; from < length; from = to) {
    to = own[0] == 0 ? length : from + 1;
    while (to < length && rows.unit.at((int)in.outcome, to) == 0) to++;
#pragma unroll 1
    for (int m = 0; m < sums; m++) f[m] = 0;
#pragma unroll 1
    for (int t = from; t < to; t++) {
      const double* g = runSummands(rows, summands, t, t == from, r);
#pragma unroll 1
      for (int m = 0; m < sums; m++) f[m] += r[(int)g[m * stride]];
#pragma unroll 1
      for (int c = gradients; c < scores + arguments; c++) rows.cell(t, c) = 0;
    }
    const double* expansion = runTape(outer, f);
    log += f[(int)expansion[0]];
#pragma unroll 1
    for (int t = from; t < to; t++) {
      const double* g = runSummands(rows, summands, t, t == from, r);
#pragma unroll 1
      for (int m = 0; m < moving; m++) {
        const double* mine = g + (int)own[4 + m] * stride + 1;
        const double slope = f[(int)expansion[1 + m]];
#pragma unroll 1
        for (int d = 0; d + 1 < stride; d++) {
          rows.cell(t, d < arguments ? scores + d : informations + d - arguments) += slope * r[(int)mine[d]];
        }
#pragma unroll 1
        for (int j = 0; j < k; j++) rows.cell(from, gradients + m * k + j) += rows.x(j, t) * r[(int)mine[rows.argument(j)]];
      }
#pragma unroll 1
      for (int j = 0; j < k; j++) {
        rows.cell(t, j) = rows.x(j, t);
        in.byUnit(u, SCORE + j) += rows.cell(t, j) * rows.cell(t, scores + rows.argument(j));
      }
      const double h = fabs(rows.cell(t, informations));
      curvature += h;
      leverages += h * rows.leverage([&](int j) { return j < in.coefficients ? rows.cell(t, j) : 0.0; });
      weighRegressors(rows, t, informations);
    }
#pragma unroll 1
    for (int pair = 0; pair < moving * moving; pair++) {
      const int m = pair / moving, n = pair % moving;
      const double h = f[(int)expansion[1 + moving + (m > n ? triangle(m) + n : triangle(n) + m)]];
#pragma unroll 1
      for (int j = 0; j < k; j++) rows.cell(from, bent + m * k + j) += h * rows.cell(from, gradients + n * k + j);
    }
  }
  rows.finish(team, log, 0, true, curvature, leverages);
}
