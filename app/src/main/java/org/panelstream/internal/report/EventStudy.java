package org.panelstream.internal.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.panelstream.Estimate;
import org.panelstream.internal.data.TimeValue;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.text.Numerals;

/**
 * The coefficients of a term {@code i(time, ref)}, by time.
 *
 * @param variable what the time is called
 * @param points in order, with the references at zero and without an interval
 */
record EventStudy(String variable, List<EventStudy.Point> points) {
  record Point(double time, String label, Estimate.Coefficient value) {}

  /** Finds the first such term, if its levels are numbers or periods with one coefficient each. */
  static Optional<EventStudy> of(Estimate estimate) {
    if (estimate.effects().stream().anyMatch(effect -> effect.term().startsWith("event::"))) {
      boolean hasLeads = estimate.effects().get(0).term().contains("-");
      return of(estimate.effects(), "event", hasLeads ? List.of("-1") : List.of());
    }
    for (List<Expression> term : FormulaParser.parse(estimate.formula()).terms()) {
      for (Expression part :
          term.stream().flatMap(Expression::withParts).filter(LevelChoice::isIndicators).toList()) {
        if (part instanceof Expression.Factor factor) {
          return of(
              estimate.coefficients(), factor.argument().label(), factor.choice().references());
        }
        if (part instanceof Expression.Cohorts cohorts) {
          return of(
              estimate.coefficients(),
              cohorts.period().label(),
              cohorts.references().stream().map(Numerals::of).toList());
        }
      }
    }
    return Optional.empty();
  }

  private static Optional<EventStudy> of(
      List<Estimate.Coefficient> all, String variable, List<String> references) {
    Pattern level = Pattern.compile("(?:^|:)" + Pattern.quote(variable) + "::([^:]+)");
    List<Point> points = new ArrayList<>();
    for (Estimate.Coefficient one : all) {
      Matcher name = level.matcher(one.term());
      if (name.find()) {
        points.add(new Point(time(name.group(1)), name.group(1), one));
      }
    }
    double[] times = points.stream().mapToDouble(Point::time).sorted().distinct().toArray();
    if (times.length < Math.max(2, points.size()) || Double.isNaN(times[times.length - 1])) {
      return Optional.empty();
    }
    // A reference far from the rest, such as −1000, only marks the units that are never treated.
    double reach = times[times.length - 1] - times[0];
    for (String reference : references) {
      double time = time(reference);
      if (time >= times[0] - reach && time <= times[times.length - 1] + reach) {
        points.add(
            new Point(time, reference, Reference.NORMAL.coefficient(reference, 0, Double.NaN)));
      }
    }
    points.sort(Comparator.comparingDouble(Point::time));
    return Optional.of(new EventStudy(variable, points));
  }

  private static double time(String label) {
    if (Numerals.isDecimal(label)) {
      return Double.parseDouble(label);
    }
    TimeValue period = TimeValue.parse(label);
    return period == null ? Double.NaN : period.period();
  }
}
