package org.panelstream.internal.gpu;

import static java.util.Objects.requireNonNull;
import static jcuda.driver.JCudaDriver.cuCtxSetCurrent;
import static jcuda.driver.JCudaDriver.cuDeviceGet;
import static jcuda.driver.JCudaDriver.cuDeviceGetAttribute;
import static jcuda.driver.JCudaDriver.cuDeviceGetName;
import static jcuda.driver.JCudaDriver.cuDevicePrimaryCtxRelease;
import static jcuda.driver.JCudaDriver.cuDevicePrimaryCtxRetain;
import static jcuda.driver.JCudaDriver.cuDriverGetVersion;
import static jcuda.driver.JCudaDriver.cuInit;
import static jcuda.driver.JCudaDriver.cuMemGetInfo;
import static jcuda.driver.JCudaDriver.cuModuleGetFunction;
import static jcuda.driver.JCudaDriver.cuModuleLoadData;
import static jcuda.driver.JCudaDriver.cuModuleUnload;
import static jcuda.driver.JCudaDriver.cuStreamCreate;
import static jcuda.driver.JCudaDriver.cuStreamDestroy;
import static jcuda.driver.JCudaDriver.cuStreamSynchronize;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import jcuda.CudaException;
import jcuda.driver.CUcontext;
import jcuda.driver.CUdevice;
import jcuda.driver.CUdevice_attribute;
import jcuda.driver.CUfunction;
import jcuda.driver.CUmodule;
import jcuda.driver.CUstream;
import jcuda.driver.CUstream_flags;
import jcuda.driver.JCudaDriver;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasHandle;
import jcuda.runtime.cudaStream_t;
import org.panelstream.internal.backend.Accelerator;

/**
 * The first visible device: its primary context, which cuBLAS shares, the kernels, and two streams.
 */
final class Device implements AutoCloseable {
  private static final int LEAST_DRIVER = 12_000;
  private static final int LEAST_CAPABILITY = 75;

  final CUstream compute = new CUstream();
  final CUstream copy = new CUstream();
  final cublasHandle blas = new cublasHandle();
  private final CUcontext context = new CUcontext();
  private final CUmodule module = new CUmodule();
  private final Map<String, CUfunction> kernels = new HashMap<>();
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private String description = "";

  private Device() {}

  static Device open() {
    try {
      JCudaDriver.setExceptionsEnabled(true);
    } catch (LinkageError noDriver) {
      throw new Accelerator.Failure("no CUDA driver was found", false);
    }
    Device device = new Device();
    try {
      device.startDriver();
      device.startBlas();
      return device;
    } catch (CudaException | LinkageError | Accelerator.Failure problem) {
      device.close();
      throw explain(problem);
    }
  }

  private static Accelerator.Failure explain(Throwable problem) {
    if (problem instanceof Accelerator.Failure failure) {
      return failure;
    }
    String error = String.valueOf(problem.getMessage());
    return new Accelerator.Failure(
        problem instanceof LinkageError
            ? "cuBLAS 12 was not found"
            : error.contains("NO_DEVICE")
                ? "the CUDA driver sees no device"
                : "CUDA did not start (" + error + ")",
        false);
  }

  private void startDriver() {
    int[] driver = new int[1];
    cuDriverGetVersion(driver);
    String version = "CUDA " + driver[0] / 1000 + "." + driver[0] % 1000 / 10;
    require(
        driver[0] >= LEAST_DRIVER,
        "the driver is for " + version + ", and 12.0 or later is needed");
    cuInit(0);
    CUdevice device = new CUdevice();
    cuDeviceGet(device, 0);
    byte[] name = new byte[256];
    cuDeviceGetName(name, name.length, device);
    int[] major = new int[1];
    int[] minor = new int[1];
    cuDeviceGetAttribute(
        major, CUdevice_attribute.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, device);
    cuDeviceGetAttribute(
        minor, CUdevice_attribute.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, device);
    String card =
        new String(name, StandardCharsets.UTF_8).replaceFirst("(?s)\0.*", "")
            + " (compute capability "
            + major[0]
            + "."
            + minor[0]
            + ")";
    require(
        10 * major[0] + minor[0] >= LEAST_CAPABILITY,
        card + " is older than the kernels, which need 7.5");
    cuDevicePrimaryCtxRetain(context, device);
    closers.push(() -> cuDevicePrimaryCtxRelease(device));
    enter();
    cuModuleLoadData(module, ptx());
    closers.push(() -> cuModuleUnload(module));
    for (CUstream stream : List.of(compute, copy)) {
      cuStreamCreate(stream, CUstream_flags.CU_STREAM_NON_BLOCKING);
      closers.push(() -> cuStreamDestroy(stream));
    }
    description = card + ", " + (freeBytes() >> 20) + " MB free, driver for " + version;
  }

  private void startBlas() {
    JCublas2.setExceptionsEnabled(true);
    JCublas2.cublasCreate(blas);
    closers.push(() -> JCublas2.cublasDestroy(blas));
    int[] version = new int[1];
    JCublas2.cublasGetVersion(blas, version);
    String name = "cuBLAS " + version[0] / 10_000 + "." + version[0] % 10_000 / 100;
    require(version[0] / 10_000 == 12, name + " was found, and 12 is needed");
    JCublas2.cublasSetStream(blas, new cudaStream_t(compute));
    description += ", " + name;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new Accelerator.Failure(otherwise, false);
    }
  }

  /** Returns the kernels as the driver wants them, ending in a zero. */
  static byte[] ptx() {
    try (InputStream source = requireNonNull(Device.class.getResourceAsStream("kernels.ptx"))) {
      byte[] text = source.readAllBytes();
      return Arrays.copyOf(text, text.length + 1);
    } catch (IOException unreadable) {
      throw new UncheckedIOException(unreadable);
    }
  }

  /** Makes the context current. A context belongs to a thread, and callers may change threads. */
  void enter() {
    cuCtxSetCurrent(context);
  }

  CUfunction kernel(String name) {
    return kernels.computeIfAbsent(
        name,
        absent -> {
          CUfunction function = new CUfunction();
          cuModuleGetFunction(function, module, name);
          return function;
        });
  }

  long freeBytes() {
    long[] free = new long[1];
    cuMemGetInfo(free, new long[1]);
    return free[0];
  }

  /** Waits for all work. Memory that work may touch must not be freed before. */
  void finish() {
    cuStreamSynchronize(copy);
    cuStreamSynchronize(compute);
  }

  /** Has something released on closing, before whatever was acquired earlier. */
  void onClose(Runnable release) {
    closers.push(release);
  }

  String describe() {
    return description;
  }

  @Override
  public void close() {
    if (!closers.isEmpty()) {
      closers.push(this::enter);
    }
    while (!closers.isEmpty()) {
      try {
        closers.pop().run();
      } catch (CudaException lost) {
        // After a failed launch every call fails. Releasing the context, last of all, frees the
        // rest.
      }
    }
  }
}
