package org.panelstream.internal.bench;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.panelstream.internal.data.PlainColumns;

/** Two workers beside one process, at two panel sizes: throughput, memory, traffic and recovery. */
final class Scaling {
  private static final int SHARDS = 4;
  private static final int PARTITIONS = 2;

  private final Deployment deployment;
  private final String topic;
  private final Simulation simulation;
  private long sent;

  private Scaling(Deployment deployment, int units) {
    this.deployment = deployment;
    topic = "panel-" + units;
    simulation = new Simulation(Workload.LINEAR_FE, units);
  }

  static void run(Path folder) throws IOException, InterruptedException {
    System.out.println(
        "| rows | runtime | records a second | live heap, MB | resident, MB | bytes a refresh | recovery |");
    System.out.println("|---|---|---|---|---|---|---|");
    for (int units : new int[] {20_000, 200_000}) {
      try (Deployment deployment = new Deployment(folder)) {
        Scaling scaling = new Scaling(deployment, units);
        deployment.create(scaling.topic, PARTITIONS);
        scaling.send(scaling.simulation.history());
        scaling.single();
        scaling.cluster();
      }
    }
  }

  private void send(PlainColumns rows) {
    for (int row = 0; row < rows.units().length; row++) {
      deployment.send(topic, rows, row);
    }
    deployment.producer.flush();
    sent += rows.units().length;
  }

  private String configuration(String name) {
    return "source: {topic: %s, unit: id, time: t}\npublish: {topic: %s, every: 200ms}\nmodels: {m: {formula: %s}}\n"
        .formatted(topic, name, Workload.LINEAR_FE.model().formula());
  }

  private double secondsUntilCovered(KafkaConsumer<byte[], byte[]> estimates) {
    long start = System.nanoTime();
    Deployment.await(estimates, estimate -> estimate.path("observations").asLong() == sent);
    return (System.nanoTime() - start) / 1e9;
  }

  /** Returns the rate from the first record read to the estimate that covers the last. */
  private double rate(List<Deployment.Child> children, KafkaConsumer<byte[], byte[]> estimates)
      throws IOException, InterruptedException {
    for (double read = 0; read == 0; Thread.sleep(20)) {
      for (Deployment.Child child : children) {
        read += child.metric("panelstream_records_total");
      }
    }
    return (double) sent / secondsUntilCovered(estimates);
  }

  private void single() throws IOException, InterruptedException {
    try (KafkaConsumer<byte[], byte[]> estimates = deployment.consumer("single", 1)) {
      Deployment.Child serve = deployment.serve(configuration("single"));
      double rate = rate(List.of(serve), estimates);
      System.out.printf(
          Locale.ROOT,
          "| %,d | one process | %,.0f | %.0f | %.0f | | |%n",
          sent,
          rate,
          serve.liveHeap(),
          serve.resident());
      serve.kill();
    }
  }

  private void cluster() throws IOException, InterruptedException {
    String configuration =
        configuration("shared")
            + "state: state\ncluster: {application.id: bench, shards: "
            + SHARDS
            + ", acceptable.recovery.lag: 100000000}\n";
    long rows = sent;
    try (KafkaConsumer<byte[], byte[]> estimates = deployment.consumer("shared", 1)) {
      List<Deployment.Child> workers =
          List.of(deployment.serve(configuration), deployment.serve(configuration));
      double rate = rate(workers, estimates);
      String memory =
          String.format(
              Locale.ROOT,
              "%.0f and %.0f | %.0f and %.0f",
              workers.get(0).liveHeap(),
              workers.get(1).liveHeap(),
              workers.get(0).resident(),
              workers.get(1).resident());
      long bytes = bytesOfOneRefresh(estimates);
      workers.get(workers.get(0).metric("panelstream_rows") > 0 ? 0 : 1).kill();
      send(simulation.news(1));
      System.out.printf(
          Locale.ROOT,
          "| %,d | two workers | %,.0f | %s | %,d | %.0f s |%n",
          rows,
          rate,
          memory,
          bytes,
          secondsUntilCovered(estimates));
    }
  }

  /**
   * Returns the size of all the questions and answers of a refresh after a new row, with one
   * advance.
   */
  private long bytesOfOneRefresh(KafkaConsumer<byte[], byte[]> estimates) {
    long since = System.currentTimeMillis();
    send(simulation.news(1));
    secondsUntilCovered(estimates);
    long until = System.currentTimeMillis();
    double bytes = 0;
    for (Map.Entry<String, Integer> wire :
        Map.of("bench-requests", SHARDS, "bench-summaries", 1).entrySet()) {
      List<byte[]> messages = new ArrayList<>();
      try (KafkaConsumer<byte[], byte[]> consumer =
          deployment.consumer(wire.getKey(), wire.getValue())) {
        var ends = consumer.endOffsets(consumer.assignment());
        while (ends.entrySet().stream()
            .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
          for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
            if (record.timestamp() >= since && record.timestamp() <= until) {
              messages.add(record.value());
            }
          }
        }
      }
      Predicate<byte[]> advance =
          message -> new String(message, StandardCharsets.UTF_8).contains("Message$Advance");
      bytes += messages.stream().filter(advance.negate()).mapToInt(message -> message.length).sum();
      bytes +=
          SHARDS
              * messages.stream()
                  .filter(advance)
                  .mapToInt(message -> message.length)
                  .average()
                  .orElseThrow();
    }
    return Math.round(bytes);
  }
}
