package org.panelstream.internal.serve;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a service is doing.
 *
 * @param notReady why it should get no traffic, or null
 * @param lag offsets of the source topic not yet read
 * @param staleness how long the oldest change that no refresh covers has waited, or zero
 * @param checkpointAge null if no state is kept, or none has been written or read yet
 * @param refreshes how many there have been, which took {@code refreshTime} in all
 * @param fallbacks batches that the CPU finished for a missing or failed GPU
 */
public record ServiceStatus(
    @Nullable String notReady,
    long records,
    long rejections,
    long lag,
    long rows,
    long units,
    Duration staleness,
    @Nullable Duration checkpointAge,
    long checkpointFailures,
    long refreshes,
    Duration refreshTime,
    long passes,
    long alerts,
    String backend,
    long fallbacks) {}
