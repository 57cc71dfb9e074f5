package org.panelstream.internal.serve;

import static java.util.Objects.requireNonNull;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.config.ModelDefinition;
import org.panelstream.internal.json.Alert;
import org.panelstream.internal.json.EstimateJson;
import org.panelstream.internal.json.EstimateReader;
import org.panelstream.internal.json.StreamPosition;
import org.panelstream.internal.kafka.OutputTopic;
import org.panelstream.internal.state.SourcePosition;
import org.panelstream.internal.text.Names;

/**
 * Gives estimates their version, holds back those that have not moved, raises alerts, and
 * publishes.
 */
final class Announcer {
  private static final int RECALLED_OFFSETS = 1000;

  private final OutputTopic estimates;
  private final OutputTopic alerts;
  private final Board board;
  private final Consumer<String> warnings;
  private final Set<String> raised = new TreeSet<>();
  private final Map<String, String> reasons = new HashMap<>();
  private long version;

  Announcer(OutputTopic estimates, OutputTopic alerts, Board board, Consumer<String> warnings) {
    this.estimates = estimates;
    this.alerts = alerts;
    this.board = board;
    this.warnings = warnings;
  }

  /**
   * Continues from the highest version in the topic or in any state, and recalls recent history.
   */
  void resume(long knownVersion, Collection<String> knownRaised, Set<String> models) {
    version = knownVersion;
    raised.addAll(knownRaised);
    for (OutputTopic.Entry entry : estimates.tail(RECALLED_OFFSETS)) {
      String json = entry.json();
      long found =
          json == null ? 0 : EstimateJson.version(json.getBytes(StandardCharsets.UTF_8)).orElse(0);
      version = Math.max(version, found);
      if (json == null) {
        board.remove(entry.key());
      } else if (found > 0 && models.contains(entry.key())) {
        board.remember(entry.key(), json);
      }
    }
  }

  /**
   * Takes over from another coordinator. The alerts that its last estimates raised are not raised
   * again, and a version is skipped in case it was writing one.
   */
  void succeed(long knownVersion, Map<String, ModelDefinition> models) {
    resume(knownVersion, List.of(), models.keySet());
    version += version > 0 ? 1 : 0;
    models.forEach(
        (name, definition) ->
            board.history(name).stream()
                .reduce((earlier, later) -> later)
                .flatMap(EstimateReader::of)
                .ifPresent(
                    last ->
                        raised.addAll(
                            AlertWatch.judge(
                                    last.estimate(),
                                    definition.alerts(),
                                    Set.of(),
                                    last.position(),
                                    "")
                                .raised())));
  }

  long version() {
    return version;
  }

  List<String> raised() {
    return List.copyOf(raised);
  }

  /**
   * Publishes one refresh, and tells whether it did; after an outage it is to be tried again.
   *
   * @param period the latest
   * @param always whether to publish estimates that have not moved too
   */
  boolean announce(
      List<Estimate> all,
      Map<String, ModelDefinition> definitions,
      SourcePosition source,
      String period,
      boolean always) {
    // A write that timed out may yet arrive, so a version is never used twice.
    StreamPosition position = new StreamPosition(++version, Instant.now(), source.offsets());
    List<Published> news = new ArrayList<>();
    List<Alert> alarms = new ArrayList<>();
    Set<String> holding = new HashSet<>();
    for (Estimate estimate : all) {
      ModelDefinition definition = requireNonNull(definitions.get(estimate.model()));
      AlertWatch.Verdict verdict =
          AlertWatch.judge(estimate, definition.alerts(), raised, position, period);
      holding.addAll(verdict.raised());
      alarms.addAll(verdict.alerts());
      Estimate complete = estimate.withWarnings(source.losses()).withWarnings(verdict.warnings());
      if (always
          || !verdict.alerts().isEmpty()
          || board
              .latest(estimate.model())
              .map(last -> hasMoved(last.estimate(), complete, definition.minMove()))
              .orElse(true)) {
        news.add(Published.of(complete, position));
      }
    }
    if (!deliver(
            estimates,
            news.stream()
                .map(one -> new OutputTopic.Entry(one.estimate().model(), one.json()))
                .toList())
        || !deliver(
            alerts,
            alarms.stream().map(one -> new OutputTopic.Entry(one.model(), one.json())).toList())) {
      return false;
    }
    // HTTP shows only what the topic has, so that no reader sees a version that a restart reuses.
    news.forEach(board::post);
    alarms.forEach(board::post);
    raised.clear();
    raised.addAll(holding);
    return true;
  }

  private boolean deliver(OutputTopic topic, List<OutputTopic.Entry> entries) {
    try {
      topic.write(entries);
      return true;
    } catch (PanelException undelivered) {
      if (!topic.mayRecover()) {
        throw undelivered;
      }
      warnings.accept(undelivered.getMessage() + " Trying again.");
      return false;
    }
  }

  private static boolean hasMoved(Estimate last, Estimate now, double standardErrors) {
    if (standardErrors == 0
        || !Objects.equals(last.reason(), now.reason())
        || last.coefficients().size() != now.coefficients().size()) {
      return true;
    }
    return IntStream.range(0, now.coefficients().size())
        .anyMatch(
            i -> {
              Estimate.Coefficient before = last.coefficients().get(i);
              Estimate.Coefficient after = now.coefficients().get(i);
              return !before.term().equals(after.term())
                  || Math.abs(after.estimate() - before.estimate())
                      >= standardErrors * after.stdError();
            });
  }

  /** Says once why a model has no estimate. */
  void explain(Estimate estimate) {
    String reason = estimate.reason();
    if (reason == null) {
      reasons.remove(estimate.model());
    } else if (!reason.equals(reasons.put(estimate.model(), reason))) {
      warnings.accept(
          "model " + estimate.model() + " is " + Names.of(estimate.status()) + ": " + reason);
    }
  }

  /** Takes a model out of the topic and off the board. */
  void withdraw(String model) {
    raised.removeIf(key -> key.startsWith(model + " "));
    reasons.remove(model);
    board.remove(model);
    deliver(estimates, List.of(new OutputTopic.Entry(model, null)));
  }
}
