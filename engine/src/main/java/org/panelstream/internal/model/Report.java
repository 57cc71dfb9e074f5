package org.panelstream.internal.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.parallel.Headroom;
import org.panelstream.internal.sum.Extremes;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Names;

/** An estimate while it is being put together. */
public final class Report {
  private final String name;
  private final Specification model;
  private String backend;
  private Sample sample = Sample.EMPTY;
  private Estimate.Status status = Estimate.Status.CONVERGED;
  private Reference reference = Reference.NORMAL;
  private @Nullable Predictor predictor;
  private @Nullable String reason;
  private @Nullable Sensitivity sensitivity;
  private Sensitivity.Terms terms = new Sensitivity.Terms(List.of(), null);
  private List<Estimate.UnitChange> influence = List.of();
  private List<Estimate.UnitChange> movedBy = List.of();
  private double errorBound = Double.NaN;
  private boolean refitted;
  private final List<Estimate.Coefficient> coefficients = new ArrayList<>();
  private final List<Estimate.Coefficient> ancillary = new ArrayList<>();
  private final List<Estimate.Coefficient> effects = new ArrayList<>();
  private final List<List<Double>> covariance = new ArrayList<>();
  private final Map<Estimate.FitStatistic, Double> fit = new EnumMap<>(Estimate.FitStatistic.class);
  private final List<Estimate.TestResult> tests = new ArrayList<>();
  private final List<String> droppedTerms = new ArrayList<>();
  private final Map<String, List<String>> chosen = new HashMap<>();
  private final Set<String> shares = new HashSet<>();
  private final Set<String> warnings = new LinkedHashSet<>();

  public Report(String name, Specification model, String backend) {
    this.name = name;
    this.model = model;
    this.backend = backend;
  }

  /** Takes the counts and the back end from a summary of the model's design. */
  public void sample(Summary summary) {
    sample = summary.sample();
    backend = summary.backend();
  }

  /**
   * Takes the back end from the summary that the estimate rests on, where that is not the sample's.
   */
  public void credit(Summary summary) {
    backend = summary.backend();
  }

  /** Returns the distribution that the coefficients were referred to. */
  public Reference reference() {
    return reference;
  }

  public void predictor(Predictor fitted) {
    predictor = fitted;
  }

  /** Returns what gives fitted values, or null if the model has nothing that does. */
  public @Nullable Predictor predictor() {
    return status.hasNumbers() ? predictor : null;
  }

  /** Says how the coefficients depend on each unit, once they are reported. */
  public void sensitivity(Sensitivity reported) {
    sensitivity = reported;
    terms =
        new Sensitivity.Terms(coefficients.stream().map(Estimate.Coefficient::term).toList(), null);
  }

  /**
   * Names the units that matter most, as far as the model asks, and returns what the next
   * estimate's moves are to be measured with.
   *
   * @param earlier what the last estimate returned
   */
  public @Nullable Sensitivity attribute(Sums sums, @Nullable Sensitivity earlier) {
    if (sensitivity == null
        || coefficients.isEmpty()
        || !model.method().takes(CommonOptions.INFLUENCE)) {
      return null;
    }
    Integer removed = model.options().find(CommonOptions.INFLUENCE);
    int movers = model.movers();
    if (removed != null) {
      influence =
          largest(sensitivity.removal().changes(sensitivity, sums, terms, removed), removed);
    }
    try {
      if (sums.live() && movers > 0) {
        movedBy = largest(sensitivity.moves(sums, terms, movers, earlier), movers);
      }
    } catch (Headroom.Exceeded tooMany) {
      warn("too many units have changed for moved_by to fit the heap");
    }
    return sensitivity;
  }

  private List<Estimate.UnitChange> largest(Map<String, double[]> units, int count) {
    List<Estimate.UnitChange> changes = new ArrayList<>();
    for (int term = 0; term < coefficients.size(); term++) {
      for (Map.Entry<String, double[]> unit : Extremes.largest(units, term, count)) {
        changes.add(
            new Estimate.UnitChange(
                coefficients.get(term).term(), unit.getKey(), unit.getValue()[term]));
      }
    }
    return List.copyOf(changes);
  }

  /** Lowers the counts, for an estimator that cannot use every complete row. */
  public void used(long rows, long units) {
    sample = sample.plus(1, new Sample(rows - sample.rows(), units - sample.units(), 0, 0, 0, 0));
  }

  public void warn(String warning) {
    warnings.add(warning);
  }

  /** Names terms that were left out as collinear. */
  public void dropped(List<String> names, String withWhat) {
    if (!names.isEmpty()) {
      droppedTerms.addAll(names);
      warn("dropped as collinear with " + withWhat + ": " + String.join(", ", names));
    }
  }

  /** Names the candidate columns that were not kept, and says why. */
  public void collinear(Design design, int[] candidates, int[] kept, String withWhat) {
    List<String> names =
        Arrays.stream(candidates)
            .filter(column -> Arrays.binarySearch(kept, column) < 0 && !design.isHidden(column))
            .mapToObj(design::name)
            .toList();
    if (!names.isEmpty()) {
      droppedTerms.addAll(names);
      warn(
          "dropped as collinear with "
              + withWhat
              + ": "
              + String.join(", ", names)
              + secondBases(design, candidates, kept));
    }
  }

  /** A factor that loses some of its dummies has their levels in its base too. */
  private static String secondBases(Design design, int[] candidates, int[] kept) {
    Map<Boolean, Set<String>> factors =
        Arrays.stream(candidates)
            .filter(
                column ->
                    column > 0
                        && !design.isHidden(column)
                        && design.regressor(column).parts().stream()
                            .anyMatch(part -> part.level() >= 0))
            .boxed()
            .collect(
                Collectors.partitioningBy(
                    column -> Arrays.binarySearch(kept, column) >= 0,
                    Collectors.mapping(design::term, Collectors.toCollection(TreeSet::new))));
    Set<String> both = Objects.requireNonNull(factors.get(false));
    both.retainAll(Objects.requireNonNull(factors.get(true)));
    return both.isEmpty()
        ? ""
        : "; a level that loses its dummy counts with the base of " + String.join(", ", both);
  }

  /**
   * Reports the coefficients of some columns of the design.
   *
   * @param values begins with one for each column
   * @param variance begins with a row and column for each
   */
  public void coefficients(
      Design design, int[] columns, double[] values, DMatrixRMaj variance, Reference fixed) {
    int[] shown =
        IntStream.range(0, columns.length).filter(i -> !design.isHidden(columns[i])).toArray();
    coefficients(
        Arrays.stream(shown).mapToObj(i -> design.name(columns[i])).toList(),
        Matrices.select(values, shown),
        Matrices.select(variance, shown),
        fixed);
  }

  public void coefficients(
      List<String> terms, double[] values, DMatrixRMaj variance, Reference fixed) {
    refer(fixed);
    if (model.isSequential()) {
      warn("intervals and p-values are sequential: they hold however often they are looked at");
    }
    DMatrixRMaj own = semidefinite(variance);
    for (int i = 0; i < terms.size(); i++) {
      coefficient(terms.get(i), values[i], Matrices.row(own, i), i);
    }
  }

  /** Chooses the distribution for whatever is reported next. */
  public void refer(Reference fixed) {
    reference =
        model.isSequential()
            ? fixed.sequential(sample.rows(), model.get(CommonOptions.HORIZON))
            : fixed;
  }

  /** Replaces the coefficients by linear combinations of them. */
  void combine(List<String> names, DMatrixRMaj map) {
    DMatrixRMaj earlier = terms.combination();
    terms =
        new Sensitivity.Terms(terms.named(), earlier == null ? map : Matrices.times(map, earlier));
    double[] values =
        Matrices.times(
            map, coefficients.stream().mapToDouble(Estimate.Coefficient::estimate).toArray());
    DMatrixRMaj variance =
        Matrices.congruent(
            map,
            DMatrixRMaj.wrap(
                map.numCols,
                map.numCols,
                covariance.stream()
                    .flatMap(List::stream)
                    .mapToDouble(Double::doubleValue)
                    .toArray()));
    coefficients.clear();
    covariance.clear();
    IntStream.range(0, names.size())
        .forEach(i -> coefficient(names.get(i), values[i], Matrices.row(variance, i), i));
  }

  /**
   * Takes the coefficients' covariance over the refits, from an estimator that has it in closed
   * form and gives nothing else an error.
   */
  public void refitted(DMatrixRMaj variance) {
    DMatrixRMaj joint =
        new DMatrixRMaj(variance.numRows + ancillary.size(), variance.numRows + ancillary.size());
    IntStream.range(0, variance.numRows)
        .forEach(
            i ->
                System.arraycopy(
                    variance.data,
                    i * variance.numRows,
                    joint.data,
                    i * joint.numRows,
                    variance.numRows));
    replaceCovariance(joint);
    refitted = true;
  }

  /** Gives the coefficients other values. One without variance is fixed, and gets no test. */
  public void revise(double[] values, DMatrixRMaj variance) {
    covariance.clear();
    for (int i = 0; i < values.length; i++) {
      String term = coefficients.get(i).term();
      coefficients.set(
          i,
          variance.get(i, i) == 0
              ? new Estimate.Coefficient(
                  term, values[i], 0, Double.NaN, Double.NaN, values[i], values[i])
              : reference.coefficient(term, values[i], Math.sqrt(variance.get(i, i))));
      covariance.add(Arrays.stream(Matrices.row(variance, i)).boxed().toList());
    }
  }

  /** Gives a parameter or an effect an interval that is not a multiple of its standard error. */
  public void interval(String term, double low, double high) {
    Stream.of(coefficients, ancillary, effects)
        .forEach(
            all ->
                all.replaceAll(
                    old ->
                        !old.term().equals(term)
                            ? old
                            : new Estimate.Coefficient(
                                term,
                                old.estimate(),
                                old.stdError(),
                                old.statistic(),
                                old.pValue(),
                                low,
                                high)));
  }

  /**
   * Forgets the fitted values, the measures of fit and the units' scores, which no longer fit the
   * coefficients.
   */
  public void forgetFit() {
    predictor = null;
    sensitivity = null;
    fit.clear();
  }

  public boolean isRefitted() {
    return refitted;
  }

  public Sample sample() {
    return sample;
  }

  private void coefficient(String term, double estimate, double[] covariances, int position) {
    coefficients.add(reference.coefficient(term, estimate, Math.sqrt(covariances[position])));
    covariance.add(Arrays.stream(covariances).boxed().toList());
  }

  /** Meats that are differences or pairwise means may have negative eigenvalues. */
  private DMatrixRMaj semidefinite(DMatrixRMaj matrix) {
    if (!model.vcov().poolsRows()
        || matrix.numRows == 0
        || new Spectrum(matrix, i -> matrix.get(i, i)).values().allMatch(value -> value > -1e-10)) {
      return matrix;
    }
    warn("the covariance had negative eigenvalues, which are set to zero");
    return new Spectrum(matrix, i -> 1).inverse(value -> Math.max(0, value));
  }

  /** Gives the coefficients, the other parameters and the effects a new joint covariance. */
  public void replaceCovariance(DMatrixRMaj joint) {
    List<Estimate.Coefficient> first = List.copyOf(coefficients);
    List<Estimate.Coefficient> others = List.copyOf(ancillary);
    Stream.of(coefficients, ancillary, covariance).forEach(List::clear);
    int at = 0;
    for (Estimate.Coefficient old : first) {
      coefficient(
          old.term(), old.estimate(), Arrays.copyOf(Matrices.row(joint, at), first.size()), at);
      at++;
    }
    for (Estimate.Coefficient old : others) {
      double stdError = Math.sqrt(joint.get(at, at));
      at++;
      if (Double.isNaN(old.stdError())) {
        ancillary.add(old);
      } else if (shares.contains(old.term())) {
        share(old.term(), old.estimate(), stdError);
      } else if (Double.isNaN(old.statistic())) {
        positiveParameter(old.term(), old.estimate(), stdError);
      } else {
        parameter(old.term(), old.estimate(), stdError);
      }
    }
    for (int e = 0; e < effects.size(); e++, at++) {
      Estimate.Coefficient old = effects.get(e);
      effects.set(
          e, reference.coefficient(old.term(), old.estimate(), Math.sqrt(joint.get(at, at))));
    }
  }

  /** Reports an average partial effect, after the coefficients. */
  public void effect(String term, double estimate, double stdError) {
    boolean exists = Double.isFinite(estimate);
    effects.add(
        reference.coefficient(
            term, exists ? estimate : Double.NaN, exists ? stdError : Double.NaN));
    if (!exists) {
      warn(
          "a partial effect has no value, since in some row the fitted mean or median, or its slope, is not finite");
    }
  }

  /**
   * Reports a variance parameter or the like. It gets no test, since zero is on its boundary, and
   * its interval is made on the log scale.
   */
  public void positiveParameter(String term, double estimate, double stdError) {
    double spread = Math.exp(reference.coefficient(term, 0, stdError / estimate).confHigh());
    ancillary.add(
        new Estimate.Coefficient(
            term,
            estimate,
            stdError,
            Double.NaN,
            Double.NaN,
            estimate / spread,
            estimate * spread));
  }

  /** Reports a probability. It gets no test, and its interval is made on the scale of log odds. */
  public void share(String term, double estimate, double stdError) {
    double spread =
        Math.exp(reference.coefficient(term, 0, stdError / estimate / (1 - estimate)).confHigh());
    double against = (1 - estimate) / estimate;
    shares.add(term);
    ancillary.add(
        new Estimate.Coefficient(
            term,
            estimate,
            stdError,
            Double.NaN,
            Double.NaN,
            1 / (1 + against * spread),
            1 / (1 + against / spread)));
  }

  /** Reports a parameter that comes without a standard error. */
  public void parameter(String term, double estimate) {
    parameter(term, estimate, Double.NaN);
  }

  public void parameter(String term, double estimate, double stdError) {
    ancillary.add(reference.coefficient(term, estimate, stdError));
  }

  /** Notes the value of an option whose default depends on the model. */
  public void option(Option<?> option, Object... values) {
    chosen.put(option.name(), Arrays.stream(values).map(String::valueOf).toList());
  }

  /** Reports Akaike's and Schwarz's criteria. */
  public void criteria(double logLikelihood, long parameters, long rows) {
    fit(Estimate.FitStatistic.AIC, 2 * ((double) parameters - logLikelihood));
    fit(
        Estimate.FitStatistic.BIC,
        (double) parameters * Math.log((double) rows) - 2 * logLikelihood);
  }

  public void fit(Estimate.FitStatistic statistic, double value) {
    fit.put(statistic, value);
  }

  public void test(Estimate.TestResult result) {
    tests.add(result);
  }

  /** Runs a test. If it throws a data error, it is reported without numbers and with the reason. */
  public void test(String called, Supplier<Estimate.TestResult> test) {
    try {
      tests.add(test.get());
    } catch (PanelException obstacle) {
      tests.add(new Estimate.TestResult(called, Double.NaN, List.of(), Double.NaN));
      warn("the " + called + " test cannot be computed: " + obstacle.getMessage());
    }
  }

  public void incremental(double bound) {
    status = Estimate.Status.INCREMENTAL;
    errorBound = bound;
  }

  /** Returns the bound of an incremental estimate, and NaN for any other. */
  public double errorBound() {
    return status == Estimate.Status.INCREMENTAL ? errorBound : Double.NaN;
  }

  public void notConverged(String why) {
    status = Estimate.Status.NOT_CONVERGED;
    reason = why;
  }

  /** Returns an estimate with no numbers, which more data may mend. */
  public Estimate waiting(String why) {
    return withoutNumbers(Estimate.Status.WAITING, why);
  }

  /** Returns an estimate with no numbers, since the work could not be done. */
  public Estimate failed(String why) {
    return withoutNumbers(Estimate.Status.FAILED, why);
  }

  private Estimate withoutNumbers(Estimate.Status outcome, String why) {
    status = outcome;
    reason = why;
    errorBound = Double.NaN;
    Stream.of(coefficients, ancillary, effects, covariance, tests).forEach(List::clear);
    fit.clear();
    influence = List.of();
    movedBy = List.of();
    return estimate();
  }

  public Estimate estimate() {
    return new Estimate(
        name,
        model.formula().text(),
        Names.find(Family.class, model.family().name()).orElse(Family.OTHER),
        Names.find(Method.class, model.method().name()).orElse(Method.OTHER),
        model.covariance().text(),
        status,
        reason,
        errorBound,
        backend,
        sample.rows(),
        sample.units(),
        List.copyOf(coefficients),
        List.copyOf(ancillary),
        List.copyOf(effects),
        List.copyOf(covariance),
        Collections.unmodifiableMap(new EnumMap<>(fit)),
        List.copyOf(tests),
        new Estimate.Dropped(
            sample.rowsMissing(),
            sample.rowsInvalid(),
            sample.unitsWithoutVariation(),
            List.copyOf(droppedTerms),
            sample.rowsSeparated()),
        List.copyOf(warnings),
        new Estimate.Description(
            model.family().name(),
            model.method().name(),
            options(),
            status.hasNumbers() ? reference.df() : Double.NaN),
        new Estimate.Breakdown(Map.of(), List.of(), influence, movedBy));
  }

  private Map<String, List<String>> options() {
    Map<String, List<String>> options = new TreeMap<>(chosen);
    if (!model.isAuxiliary()) {
      model
          .optionsInForce()
          .forEach(option -> options.putIfAbsent(option.name(), model.options().texts(option)));
    }
    Stream.of(CommonOptions.FAMILY, CommonOptions.METHOD, CommonOptions.VCOV)
        .map(Option::name)
        .forEach(options::remove);
    options.values().removeIf(values -> values.isEmpty() || Options.asksNothing(values));
    return options;
  }
}
