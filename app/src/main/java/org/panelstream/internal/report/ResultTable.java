package org.panelstream.internal.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.Estimate;
import org.panelstream.internal.manual.Manual;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/**
 * What a table of one estimate says, in plain text, whatever markup then sets it.
 *
 * @param blocks groups of rows under the one header: coefficients, effects, other parameters
 * @param summary counts and measures of fit, each a label and a value
 * @param notes sentences on the errors, the tests and what was left out
 */
record ResultTable(
    String title,
    String formula,
    List<String> header,
    List<List<List<String>>> blocks,
    List<List<String>> summary,
    List<String> notes) {

  static ResultTable of(Estimate estimate) {
    String statistic = Double.isFinite(estimate.description().degreesOfFreedom()) ? "t" : "z";
    List<String> header =
        List.of("", "Estimate", "Std. error", statistic, "p-value", "95% low", "95% high");
    List<List<List<String>>> blocks =
        Stream.of(
                rows(estimate.coefficients(), ""),
                rows(estimate.effects(), "effect of "),
                rows(estimate.ancillary(), ""))
            .filter(block -> !block.isEmpty())
            .toList();
    List<String> notes = new ArrayList<>();
    notes.add("Standard errors: " + errors(estimate.vcov()) + ".");
    estimate.tests().forEach(test -> notes.add(sentence(test)));
    notes.addAll(leftOut(estimate.dropped()));
    return new ResultTable(
        title(estimate), estimate.formula(), header, blocks, summary(estimate), notes);
  }

  private static String title(Estimate estimate) {
    String method = Manual.title(estimate.description().method());
    boolean converged = estimate.status() == Estimate.Status.CONVERGED;
    return capitalised(estimate.description().family())
        + " model, "
        + method
        + (converged ? "" : " (" + Names.of(estimate.status()) + ")");
  }

  private static String errors(String vcov) {
    String argument = vcov.substring(vcov.indexOf(':') + 1);
    return switch (vcov.split(":", 2)[0]) {
      case "cluster" ->
          "clustered by " + (vcov.contains(":") ? argument.replace(",", " and ") : "unit");
      case "hetero" -> "robust to heteroskedasticity";
      case "driscoll-kraay" -> "Driscoll–Kraay, to lag " + argument;
      case "pcse" -> "panel-corrected";
      case "bootstrap" -> "bootstrap of units, " + argument + " samples";
      default -> vcov;
    };
  }

  private static List<List<String>> rows(List<Estimate.Coefficient> parameters, String prefix) {
    return parameters.stream()
        .map(
            parameter ->
                List.of(
                    prefix + parameter.term(),
                    Figures.significant(parameter.estimate()),
                    Figures.significant(parameter.stdError()),
                    Figures.statistic(parameter.statistic()),
                    Figures.pValue(parameter.pValue()),
                    Figures.significant(parameter.confLow()),
                    Figures.significant(parameter.confHigh())))
        .toList();
  }

  private static List<List<String>> summary(Estimate estimate) {
    List<List<String>> summary = new ArrayList<>();
    summary.add(List.of("Observations", Figures.count(estimate.observations())));
    summary.add(List.of("Units", Figures.count(estimate.units())));
    new TreeMap<>(estimate.fit())
        .forEach(
            (statistic, value) -> {
              if (Double.isFinite(value)) {
                summary.add(
                    List.of(label(statistic), Figures.fixed(value, Math.abs(value) > 1 ? 2 : 4)));
              }
            });
    return summary;
  }

  private static String label(Estimate.FitStatistic statistic) {
    return switch (statistic) {
      case R2 -> "R²";
      case R2_WITHIN -> "R² within";
      case LOG_LIKELIHOOD -> "Log likelihood";
      case AIC -> "AIC";
      case BIC -> "BIC";
      case PSEUDO_R2 -> "Pseudo-R²";
      case SIMULATION_ERROR -> "Simulation error";
      case MEAN_EFFICIENCY -> "Mean efficiency";
      case R_HAT -> "Largest R-hat";
      case EFFECTIVE_DRAWS -> "Fewest effective draws";
    };
  }

  private static String sentence(Estimate.TestResult test) {
    String name = "Test " + test.name() + ": ";
    if (!Double.isFinite(test.statistic())) {
      return name + "not defined for these data.";
    }
    String df = test.df().stream().map(String::valueOf).collect(Collectors.joining(", ", "(", ")"));
    String distribution = test.df().isEmpty() ? "z" : (test.df().size() == 1 ? "χ²" : "F") + df;
    String p = Figures.pValue(test.pValue());
    return "%s%s = %s, p %s."
        .formatted(
            name,
            distribution,
            Figures.statistic(test.statistic()),
            p.startsWith("<") ? "< " + p.substring(1) : "= " + p);
  }

  /** Returns a sentence for each kind of thing that the model left out. */
  static List<String> leftOut(Estimate.Dropped dropped) {
    List<String> notes = new ArrayList<>();
    leftOut(notes, dropped.rowsMissing(), "row", "with a missing value");
    leftOut(notes, dropped.rowsInvalid(), "row", "with an invalid outcome or weight");
    leftOut(notes, dropped.unitsWithoutVariation(), "unit", "without variation in the outcome");
    leftOut(notes, dropped.rowsSeparated(), "row", "with a perfectly predicted outcome");
    if (!dropped.terms().isEmpty()) {
      notes.add("Dropped as collinear: " + String.join(", ", dropped.terms()) + ".");
    }
    return notes;
  }

  private static void leftOut(List<String> notes, long count, String noun, String why) {
    if (count > 0) {
      notes.add("Left out: " + Numerals.count(count, noun) + " " + why + ".");
    }
  }

  private static String capitalised(String word) {
    return Character.toUpperCase(word.charAt(0)) + word.substring(1);
  }

  /** Returns the blocks and then the summary, each row as wide as the header. */
  List<List<List<String>>> sections() {

    List<List<String>> widened =
        summary.stream()
            .map(
                row ->
                    Stream.concat(
                            row.stream(),
                            Collections.nCopies(header.size() - row.size(), "").stream())
                        .toList())
            .toList();
    return Stream.concat(blocks.stream(), Stream.of(widened))
        .filter(section -> !section.isEmpty())
        .toList();
  }
}
