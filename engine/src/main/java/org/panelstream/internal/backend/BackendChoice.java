package org.panelstream.internal.backend;

/** Which back end a user asks for. Only {@code AUTO} may fall back to another. */
public enum BackendChoice {
  AUTO,
  CUDA,
  SIMD,
  SCALAR
}
