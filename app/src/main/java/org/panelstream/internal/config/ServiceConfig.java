package org.panelstream.internal.config;

import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.panelstream.Model;
import org.panelstream.internal.kafka.KafkaClients;
import org.panelstream.internal.kafka.SourceTopic;

/**
 * A configuration that has been checked.
 *
 * @param kafka null for an embedded broker
 * @param every the least time between estimates while changes arrive
 * @param models by name, in the file's order
 */
public record ServiceConfig(
    @Nullable KafkaClients kafka,
    SourceTopic source,
    String estimatesTopic,
    Duration every,
    HttpAddress http,
    Map<String, Model> models) {}
