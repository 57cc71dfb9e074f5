package org.panelstream.internal.serve;

import org.panelstream.Estimate;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.StreamPosition;

/** An estimate that the estimates topic has, with its JSON. */
public record Published(Estimate estimate, StreamPosition position, String json) {
  static Published of(Estimate estimate, StreamPosition position) {
    return new Published(estimate, position, EstimateJson.write(estimate, position));
  }
}
