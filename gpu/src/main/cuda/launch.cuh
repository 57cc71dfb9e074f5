// What the host passes to every kernel. UnitList.java and Launcher.java write these layouts.
#pragma once

// One unit. Its design rows are resident, column by column: the regressors, the outcome, and then
// any weight, offset, periods and inputs. Neighbouring lanes take neighbouring rows, so reads coalesce.
struct Unit {
  const double* rows;
  double* memo;  // where the last pass left its effect
  long long firstRow;  // the rows of the units before it in the list
  unsigned long long hash;
  int stride;
  int length;

  // Column 0 is the constant.
  __device__ double at(int column, int row) const {
    return column == 0 ? 1.0 : rows[(long long)(column - 1) * stride + row];
  }
};

// A column-major matrix that a kernel fills, and whose columns are then multiplied.
struct Table {
  double* data;
  long long height;

  __device__ double& operator()(long long row, int column) const {
    return data[column * height + row];
  }
};

struct Launch {
  const Unit* units;
  long long first;  // this grid takes the units from first up to end
  long long end;
  long long team;      // the threads that share a unit
  long long firstRow;  // that of units[0], which the row table starts with
  const double* parameters;
  Table byRow;
  Table byPoint;  // a row for each node or draw of each unit
  Table byUnit;
  const double* expansion;  // the tapes of the density and of its constant
  const double* constant;
  long long tuned;     // -1 if it has none
  long long exponent;  // see FamilyDescriptor.scoreExponent
  long long scale;     // which of its parameters is the index's scale, or -1
  long long outcome;
  long long weights;  // 0 if there are none
  long long offset;   // 0 if there is none
  long long periods;  // 0 if there are none
  long long inputs;   // the first of those that the density reads
  long long inputCount;
  long long coefficients;  // of the first equation
  long long equations;
  long long count;  // the parameters that enter a row's density
  long long size;  // of the whole parameter vector
  long long points;
  long long random;
  long long flags;
  unsigned long long seed;

  __device__ double weight(const Unit& unit, int row) const {
    return weights == 0 ? 1.0 : unit.at((int)weights, row);
  }
};

// The copies of a resampled unit share its memo, so none of them writes it.
enum Flag { PROFILED = 1, SCORES_BY_ROW = 2, WHITENED = 4, CORRELATED = 8, LINEAR = 16, RESAMPLED = 32 };
