// A unit under a family that is evaluated from its tape. Arguments are numbered as in Parameters.java.
#pragma once

struct TapeRows : Rows {
  // A row's density, which gives its weighted derivatives in any argument.
  struct Terms : Point {
    double r[MOST_REGISTERS];
    const double* outputs;
    double weight;
    int count;

    __device__ Terms(const TapeRows& rows, const double* tape, int t, double shift)
        : Terms(rows, tape, t, shift, rows.unit.at((int)rows.in.outcome, t), rows.in.weight(rows.unit, t)) {}

    __device__ Terms(const TapeRows& rows, const double* tape, int t, double shift, double y, double rowWeight)
        : weight(rowWeight), count(arguments(rows.in)) {
      const int inputs = (int)rows.in.inputCount;
      r[0] = y;
#pragma unroll 1
      for (int m = 0; m < inputs; m++) r[1 + m] = rows.unit.at((int)rows.in.inputs + m, t);
#pragma unroll 1
      for (int a = 0; a < count; a++) r[1 + inputs + a] = rows.given(t, a) + (a == 0 ? shift : 0.0);
      outputs = runTape(tape, r);
      log = output(0);
      if (tape != rows.in.expansion) return;
      score = scoreIn(0);
      information = informationIn(0, 0);
    }

    __device__ double output(int i) const { return weight * r[(int)outputs[i]]; }

    __device__ double scoreIn(int a) const { return output(1 + a); }

    // For a >= b.
    __device__ double informationIn(int a, int b) const { return output(1 + count + triangle(a) + b); }
  };

  __device__ TapeRows(const Launch& launch, long long index, int base) : Rows(launch, index, base) {}

  __device__ static int arguments(const Launch& in) {
    return (int)in.parameters[3 * in.count - 1] + 1;
  }

  __device__ int argument(int j) const {
    return (int)in.parameters[2 * k + j];
  }

  __device__ double given(int t, int a) const {
    return a < in.equations ? cell(t, baseColumn + a) : theta(k - arguments(in) + a);
  }

  __device__ double width() const { return in.scale < 0 ? 1.0 : exp(given(0, (int)(in.equations + in.scale))); }

  __device__ Terms at(int t, double shift) const { return Terms(*this, in.expansion, t, shift); }

  __device__ double prepare(Team team) const {
    Rows::prepare(team);
    double constants = 0;
    for (int t = team.lane; t < unit.length; t += team.size) constants += Terms(*this, in.constant, t, 0).log;
    return team.sum(constants);
  }
};
