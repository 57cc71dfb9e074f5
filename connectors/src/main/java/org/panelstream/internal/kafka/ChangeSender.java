package org.panelstream.internal.kafka;

import java.util.Map;
import org.apache.kafka.common.config.TopicConfig;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.json.JsonChangeEncoder;

/** Writes changes to a topic as JSON, keyed by unit so that each unit's changes stay in order. */
public final class ChangeSender implements AutoCloseable {
  private final TopicWriter writer;
  private final JsonChangeEncoder encoder;

  /** A topic created here keeps its records for ever, because the panel is rebuilt from it. */
  public ChangeSender(KafkaClients clients, String topic, PanelKeys keys) {
    writer = new TopicWriter(clients, topic, Map.of(TopicConfig.RETENTION_MS_CONFIG, "-1"));
    encoder = new JsonChangeEncoder(keys);
  }

  public void send(ChangeBatch batch) {
    for (int row = 0; row < batch.size(); row++) {
      writer.write(batch.unitLabel(row), encoder.encode(batch, row));
    }
  }

  /** Returns when the brokers have every change, or throws a data error. */
  public void flush() {
    writer.flush();
  }

  @Override
  public void close() {
    writer.close();
  }
}
