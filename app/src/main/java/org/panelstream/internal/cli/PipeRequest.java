package org.panelstream.internal.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.panelstream.Model;
import org.panelstream.internal.catalog.ModelCatalog;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.table.SharedFrame;

/**
 * What a client asks. It is private to one version of the packages and the engine that they carry.
 *
 * @param arguments those of the operation, as its constant lists them
 * @param options by a flag's name, a value or a list of them
 * @param frames by the name that stands for each among the arguments and options
 */
record PipeRequest(
    Operation operation,
    List<String> arguments,
    Map<String, JsonNode> options,
    Map<String, SharedFrame> frames) {
  enum Operation {
    /**
     * The data and the formula, and for the next the names of columns: which of them a fit would
     * read.
     */
    FIT,
    COLUMNS,
    /**
     * A format or {@code svg}, and for each of some estimates its JSON with a line for each group.
     */
    RENDER,
    /** A panel's name, which the rest begin with too, its unit and any time. */
    OPEN,
    /** A model's name and its formula. */
    ADD_MODEL,
    REMOVE_MODEL,
    ESTIMATE,
    UPSERT,
    DELETE,
    CLOSE
  }

  /** Returns an option's values as a user would type them: one by one, or joined by commas. */
  private List<String> values(String option, boolean repeated) {
    JsonNode given = requireNonNull(options.get(option));
    List<String> all =
        (given.isArray() ? given.valueStream() : Stream.of(given)).map(JsonNode::asText).toList();
    return repeated ? all : List.of(String.join(",", all));
  }

  /** Returns the call of {@code fit}, in which a list is a repeated flag or has commas. */
  String[] fit(Predicate<String> isRepeated) {
    Usage.refuseIf(
        Stream.of("format", "help", "version").anyMatch(options::containsKey),
        "format, help and version are for the command line");
    return Stream.of(
            Stream.of("fit", "--format=json"),
            options.entrySet().stream()
                .flatMap(
                    option -> {
                      String flag = "--" + option.getKey();
                      return option.getValue().isBoolean()
                          ? Stream.of(flag).filter(unused -> option.getValue().asBoolean())
                          : values(option.getKey(), isRepeated.test(flag)).stream()
                              .map(value -> flag + "=" + value);
                    }),
            Stream.of("--"),
            arguments.stream().limit(2))
        .flatMap(some -> some)
        .toArray(String[]::new);
  }

  Model model(String formula) {
    Model model = Model.of(formula);
    for (String name : options.keySet()) {
      for (String value : values(name, ModelCatalog.option(name).form() == Option.Form.REPEATED)) {
        model = model.option(name, value);
      }
    }
    return model;
  }
}
