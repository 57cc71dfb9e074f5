package org.panelstream.internal.serve;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.panelstream.internal.json.Alert;
import org.panelstream.internal.json.EstimateReader;
import org.panelstream.internal.kafka.OutputTopic;

/**
 * What has been published: each model's latest estimate and history, and the latest alerts.
 * Thread-safe.
 */
final class Board {
  private static final int MOST_HISTORY = 400;
  private static final long MOST_HISTORY_CHARACTERS = 8 << 20;
  private static final int MOST_ALERTS = 100;

  private final Map<String, Published> latest = new HashMap<>();
  private final Map<String, List<String>> histories = new HashMap<>();
  private final Deque<Alert> alerts = new ArrayDeque<>();
  private final List<LiveModels.Listener> listeners = new CopyOnWriteArrayList<>();
  private long alertCount;

  void post(Published estimate) {
    synchronized (this) {
      latest.put(estimate.estimate().model(), estimate);
      remember(estimate.estimate().model(), estimate.json());
    }
    listeners.forEach(listener -> listener.published(estimate));
  }

  /** Adds to a history. When that is full its older half loses every other entry. */
  synchronized void remember(String model, String json) {
    List<String> history = histories.computeIfAbsent(model, absent -> new ArrayList<>());
    history.add(json);
    if (history.size()
        > Math.max(8, Math.min(MOST_HISTORY, MOST_HISTORY_CHARACTERS / json.length()))) {
      for (int at = history.size() / 2; at > 0; at -= 2) {
        history.remove(at);
      }
    }
  }

  /** Shows a record of the estimates topic. */
  void follow(OutputTopic.Entry entry) {
    String json = entry.json();
    if (json == null) {
      remove(entry.key());
    } else {
      EstimateReader.of(json)
          .ifPresent(read -> post(new Published(read.estimate(), read.position(), json)));
    }
  }

  void post(Alert alert) {
    synchronized (this) {
      alertCount++;
      alerts.add(alert);
      if (alerts.size() > MOST_ALERTS) {
        alerts.remove();
      }
    }
    listeners.forEach(listener -> listener.alerted(alert));
  }

  void remove(String model) {
    synchronized (this) {
      latest.remove(model);
      histories.remove(model);
    }
    listeners.forEach(listener -> listener.removed(model));
  }

  synchronized Optional<Published> latest(String model) {
    return Optional.ofNullable(latest.get(model));
  }

  synchronized List<String> history(String model) {
    return List.copyOf(histories.getOrDefault(model, List.of()));
  }

  synchronized List<Alert> alerts() {
    return List.copyOf(alerts);
  }

  synchronized long alertCount() {
    return alertCount;
  }

  Runnable subscribe(LiveModels.Listener listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }
}
