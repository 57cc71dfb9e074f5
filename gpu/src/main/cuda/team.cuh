// The threads that share one unit: a warp for a short unit, or a whole block for a long one.
#pragma once

constexpr int WARP = 32;
constexpr int BLOCK = 128;

// The first BLOCK / WARP entries are the block team's. A kernel may ask for more behind them.
extern __shared__ double shared[];

template <int SIZE>
struct Team {
  static constexpr int size = SIZE;
  const int lane = threadIdx.x % SIZE;

  __device__ long long index() const {
    return (long long)blockIdx.x * (BLOCK / SIZE) + threadIdx.x / SIZE;
  }

  __device__ void sync() const {
    if (SIZE == WARP) {
      __syncwarp();
    } else {
      __syncthreads();
    }
  }

  // Every lane gets the same bits, so that branches on a sum are uniform. A plain + could be fused
  // with the caller's product in this lane and not in its partner.
  __device__ double sum(double value) const {
    return reduce(value, [](double a, double b) { return __dadd_rn(a, b); });
  }

  __device__ double max(double value) const {
    return reduce(value, [](double a, double b) { return fmax(a, b); });
  }

 private:
  // A butterfly within each warp and then the warps in order: the same order on every run.
  template <typename Operation>
  __device__ double reduce(double value, Operation operation) const {
    for (int distance = WARP / 2; distance > 0; distance /= 2) {
      value = operation(value, __shfl_xor_sync(0xffffffffu, value, distance));
    }
    if (SIZE > WARP) {
      if (lane % WARP == 0) shared[lane / WARP] = value;
      __syncthreads();
      value = shared[0];
      for (int warp = 1; warp < SIZE / WARP; warp++) value = operation(value, shared[warp]);
      __syncthreads();
    }
    return value;
  }
};
