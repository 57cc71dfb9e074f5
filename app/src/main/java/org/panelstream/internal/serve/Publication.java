package org.panelstream.internal.serve;

import java.util.List;
import java.util.Optional;
import org.panelstream.Estimate;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.StreamPosition;

/**
 * The estimates of one refresh, in the order of the configuration, and the input they cover.
 *
 * @param settled whether they will stand until more changes come
 */
public record Publication(List<Estimate> estimates, StreamPosition position, boolean settled) {
  public Optional<Estimate> estimate(String model) {
    return estimates.stream().filter(estimate -> estimate.model().equals(model)).findFirst();
  }

  String json(Estimate estimate) {
    return EstimateJson.write(estimate, position);
  }
}
