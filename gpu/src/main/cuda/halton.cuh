// See HaltonDraws.java.
#pragma once

__device__ inline unsigned long long mix(unsigned long long z) {
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ull;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBull;
  return z ^ (z >> 31);
}

__device__ inline double haltonShift(unsigned long long seed, unsigned long long hash, int dimension) {
  return (double)(mix(mix(hash ^ mix(seed)) + (dimension + 1) * 0x9E3779B97F4A7C15ull) >> 32) / 4294967296.0;
}
