package org.panelstream.internal.check;

import static org.panelstream.internal.kafka.BrokerProbe.Right.DELETE;
import static org.panelstream.internal.kafka.BrokerProbe.Right.READ;
import static org.panelstream.internal.kafka.BrokerProbe.Right.WRITE;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.cluster.ClusterSettings;
import org.panelstream.internal.config.ServiceConfig;
import org.panelstream.internal.kafka.BrokerProbe.Right;

/**
 * A topic that a service uses, as docs/live/topics.md lists them.
 *
 * @param partitions null if any number will do
 * @param without what a service that goes on without the topic loses; null if it cannot go on
 */
record TopicNeed(
    String name,
    Kind kind,
    List<Right> rights,
    @Nullable Integer partitions,
    @Nullable String without) {
  /** The source is the one topic that a service never creates. */
  enum Kind {
    SOURCE,
    COMPACTED,
    LOG
  }

  private static final List<Right> BOTH = List.of(READ, WRITE);

  static List<TopicNeed> of(ServiceConfig config) {
    ServiceConfig.Topics topics = config.topics();
    ClusterSettings cluster = config.cluster();
    List<TopicNeed> needs = new ArrayList<>();
    needs.add(of(config.source().name(), Kind.SOURCE, List.of(READ), null));
    needs.add(of(topics.estimates(), Kind.COMPACTED, BOTH, null));
    needs.add(of(topics.models(), Kind.COMPACTED, BOTH, null));
    needs.add(of(topics.alerts(), Kind.LOG, BOTH, null));
    needs.add(of(topics.deadLetters(), Kind.LOG, List.of(WRITE), null));
    needs.add(
        new TopicNeed(
            config.historyTopic(),
            Kind.COMPACTED,
            BOTH,
            null,
            cluster == null ? "the models' history will not survive a restart" : null));
    if (cluster != null) {
      String id = cluster.applicationId();
      int shards = cluster.shards();
      needs.add(of(id + "-requests", Kind.LOG, BOTH, shards));
      needs.add(of(id + "-summaries", Kind.LOG, BOTH, 1));
      needs.add(of(id + "-changes-repartition", Kind.LOG, List.of(READ, WRITE, DELETE), shards));
      needs.add(of(changelog(cluster), Kind.COMPACTED, BOTH, shards));
    }
    return needs;
  }

  private static TopicNeed of(
      String name, Kind kind, List<Right> rights, @Nullable Integer partitions) {
    return new TopicNeed(name, kind, rights, partitions, null);
  }

  static String changelog(ClusterSettings cluster) {
    return cluster.applicationId() + "-rows-changelog";
  }
}
