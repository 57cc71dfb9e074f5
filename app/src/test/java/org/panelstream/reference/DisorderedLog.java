package org.panelstream.reference;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.internal.text.Numerals;

/**
 * A log of changes whose surviving rows are a table's, in random order, with wrong values that are
 * later corrected, repeats, and rows and units that come and go.
 */
final class DisorderedLog {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  private static final String COMMA_OUTSIDE_QUOTES = ",(?=(?:[^\"]*\"[^\"]*\")*[^\"]*$)";

  private final List<ObjectNode> rows = new ArrayList<>();
  private final List<Deque<ObjectNode>> histories = new ArrayList<>();
  private final String unit;
  private final String time;
  private final Random random;

  private DisorderedLog(Path table, JsonNode reference) throws IOException {
    unit = reference.get("unit").asText();
    time = reference.get("time").asText();
    random = new Random(reference.get("name").asText().hashCode());
    List<String> lines = Files.readAllLines(table);
    List<String> names = cells(lines.get(0));
    for (String line : lines.subList(1, lines.size())) {
      ObjectNode row = NODES.objectNode();
      List<String> cells = cells(line);
      IntStream.range(0, names.size()).forEach(c -> row.set(names.get(c), value(cells.get(c))));
      rows.add(row);
    }
  }

  /** Returns the log of a reference case, a JSON object for each change. */
  static List<String> of(Path table, JsonNode reference) throws IOException {
    DisorderedLog log = new DisorderedLog(table, reference);
    log.rows.forEach(row -> log.histories.add(new ArrayDeque<>(log.history(row))));
    log.addHugeMistake(reference.get("formula").asText());
    log.addPassingUnitAndPeriod();
    return log.interleave();
  }

  private static List<String> cells(String line) {
    return Stream.of(line.split(COMMA_OUTSIDE_QUOTES, -1))
        .map(cell -> cell.replace("\"", ""))
        .toList();
  }

  private static JsonNode value(String cell) {
    if (cell.isEmpty() || cell.equals("NA")) {
      return NODES.nullNode();
    } else if (cell.matches("-?\\d{1,18}")) {
      return NODES.numberNode(Long.parseLong(cell));
    }
    return Numerals.isDecimal(cell)
        ? NODES.numberNode(Double.parseDouble(cell))
        : NODES.textNode(cell);
  }

  private List<ObjectNode> history(ObjectNode row) {
    int draw = random.nextInt(100);
    if (draw < 10) {
      return List.of(anyRow().setAll(keys(row)), row);
    } else if (draw < 15) {
      return List.of(row, row);
    }
    return draw < 18 ? List.of(row, delete(keys(row)), row) : List.of(row);
  }

  /** A value of 10¹⁵ leaves its rounding error in any running sum that merely subtracts it. */
  private void addHugeMistake(String formula) {
    Deque<ObjectNode> history = histories.get(random.nextInt(histories.size()));
    Stream.of(formula.substring(formula.indexOf('~')).split("\\W+", -1))
        .filter(name -> rows.stream().anyMatch(row -> row.path(name).isDouble()))
        .findFirst()
        .ifPresent(name -> history.addFirst(history.getLast().deepCopy().put(name, 1e15)));
  }

  private void addPassingUnitAndPeriod() {
    Deque<ObjectNode> stranger = new ArrayDeque<>();
    rows.stream()
        .filter(row -> row.get(unit).equals(rows.get(0).get(unit)))
        .forEach(row -> stranger.add(row.deepCopy().put(unit, "passing unit")));
    stranger.add(delete(NODES.objectNode().put(unit, "passing unit")));
    histories.add(stranger);

    long last = rows.stream().mapToLong(row -> row.get(time).asLong()).max().orElseThrow();
    ObjectNode future = anyRow().put(time, last + 1);
    histories.add(new ArrayDeque<>(List.of(future, delete(keys(future)))));
  }

  /** Shuffles whose turn it is, so that each history keeps its own order. */
  private List<String> interleave() {
    List<Deque<ObjectNode>> turns = new ArrayList<>();
    histories.forEach(history -> turns.addAll(Collections.nCopies(history.size(), history)));
    Collections.shuffle(turns, random);
    return turns.stream().map(history -> history.remove().toString()).toList();
  }

  private ObjectNode anyRow() {
    return rows.get(random.nextInt(rows.size())).deepCopy();
  }

  private ObjectNode keys(ObjectNode row) {
    return row.deepCopy().retain(unit, time);
  }

  private static ObjectNode delete(ObjectNode keys) {
    return keys.put("_op", "delete");
  }
}
