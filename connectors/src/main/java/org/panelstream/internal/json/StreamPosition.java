package org.panelstream.internal.json;

import java.time.Instant;
import java.util.Map;

/**
 * Where in a stream an estimate was made.
 *
 * @param version only grows
 * @param offsets for each partition or file, the offset just past the last record covered
 */
public record StreamPosition(long version, Instant asOf, Map<String, Long> offsets) {}
