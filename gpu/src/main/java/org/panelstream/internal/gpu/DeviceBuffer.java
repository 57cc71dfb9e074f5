package org.panelstream.internal.gpu;

import jcuda.driver.CUdeviceptr;
import jcuda.driver.JCudaDriver;

/**
 * Device memory that grows on demand, losing its contents. Nothing may be using it when it does.
 */
final class DeviceBuffer {
  /** JCuda shows a pointer's address only to subclasses, and kernels need it inside structures. */
  private static final class Address extends CUdeviceptr {
    long value() {
      return getNativePointer();
    }
  }

  private Address pointer = new Address();
  private long bytes;

  DeviceBuffer reserve(long needed) {
    if (needed > bytes) {
      free();
      JCudaDriver.cuMemAlloc(pointer, needed);
      bytes = needed;
    }
    return this;
  }

  long bytes() {
    return bytes;
  }

  long address() {
    return pointer.value();
  }

  CUdeviceptr at(long byteOffset) {
    return pointer.withByteOffset(byteOffset);
  }

  void free() {
    if (bytes > 0) {
      Address old = pointer;
      pointer = new Address();
      bytes = 0;
      JCudaDriver.cuMemFree(old);
    }
  }
}
