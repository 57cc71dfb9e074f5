package org.panelstream.internal.cluster;

import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.streams.StreamsConfig;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Names;

/**
 * What the processes of one cluster share.
 *
 * @param shards the number of tasks that hold rows, and so the most workers that can be of use
 * @param properties any other Kafka Streams properties
 */
public record ClusterSettings(String applicationId, int shards, Map<String, String> properties) {
  private static final String OWN = "the guarantees rest on panelstream's own value";
  private static final Map<String, String> REFUSED =
      Map.of(
          "processing.guarantee",
          OWN,
          "max.task.idle.ms",
          OWN,
          "default.timestamp.extractor",
          OWN,
          "state.dir",
          "use the key state",
          "bootstrap.servers",
          "it belongs under kafka");

  /** Returns the name, or throws a usage error for a property that cannot be set or is a slip. */
  public static String checkedProperty(String name) {
    if (REFUSED.containsKey(name)) {
      throw PanelException.usage(name + " cannot be set: " + REFUSED.get(name));
    }
    Set<String> known = new TreeSet<>(StreamsConfig.configDef().names());
    known.add("shards");
    if (!known.contains(name) && (!name.contains(".") || Names.nearest(name, known).isPresent())) {
      throw PanelException.usage("unknown key; " + Names.hint(name, known));
    }
    return name;
  }

  String requestsTopic() {
    return applicationId + "-requests";
  }

  String summariesTopic() {
    return applicationId + "-summaries";
  }

  /** Leaves out the properties, which may be secret. */
  @Override
  public String toString() {
    return applicationId;
  }
}
