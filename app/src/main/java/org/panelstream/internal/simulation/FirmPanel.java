package org.panelstream.internal.simulation;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.Model;
import org.panelstream.PanelException;
import org.panelstream.internal.data.ChangeBatch;
import org.panelstream.internal.data.ChangeWriter;
import org.panelstream.internal.data.PanelKeys;

/**
 * A panel of firms with a linear and a binary outcome. With independent standard normal a, u, e, v:
 *
 * <pre>
 * investment = 0.5 cash_flow + 0.2 tobin_q − 0.3 leverage + a(firm) + e
 * exports    = [−0.4 + 0.6 productivity − 0.8 leverage + 0.7 u(firm) + v > 0]
 * </pre>
 *
 * Cash flow rises with a, so the first needs fixed effects, while the second is a random-effects
 * probit. Every draw follows from the seed, the firm and the year, so no row is kept in memory and
 * the order of rows changes no value.
 */
public record FirmPanel(int units, int periods, long seed) {
  /** A model of the panel, with the true value of each of its parameters. */
  public record KnownModel(String name, Model model, List<Parameter> truth) {}

  public record Parameter(String term, double value) {}

  private static final Parameter CASH_FLOW = new Parameter("cash_flow", 0.5);
  private static final Parameter TOBIN_Q = new Parameter("tobin_q", 0.2);
  private static final Parameter DEBT_ON_INVESTMENT = new Parameter("leverage", -0.3);
  private static final Parameter INTERCEPT = new Parameter("(Intercept)", -0.4);
  private static final Parameter PRODUCTIVITY = new Parameter("productivity", 0.6);
  private static final Parameter DEBT_ON_EXPORTS = new Parameter("leverage", -0.8);
  private static final Parameter SIGMA_UNIT = new Parameter("sigma_unit", 0.7);

  public static final PanelKeys KEYS = new PanelKeys("firm", "year");
  public static final List<KnownModel> MODELS =
      List.of(
          new KnownModel(
              "investment",
              Model.of("investment ~ cash_flow + tobin_q + leverage"),
              List.of(CASH_FLOW, TOBIN_Q, DEBT_ON_INVESTMENT)),
          new KnownModel(
              "exports",
              Model.of("exports ~ productivity + leverage").family(Family.PROBIT).method(Method.RE),
              List.of(INTERCEPT, PRODUCTIVITY, DEBT_ON_EXPORTS, SIGMA_UNIT)));

  private static final int FIRST_YEAR = 2001;
  private static final double SHARE_LATE = 0.05;
  private static final double SHARE_CORRECTED = 0.03;

  /** How a row reaches a disordered stream. The last two end a year late. */
  private enum Fate {
    ON_TIME,
    LATE,
    CORRECTED
  }

  public FirmPanel {
    if (units < 1 || periods < 1) {
      throw PanelException.usage("the numbers of units and periods must each be at least 1");
    }
  }

  /** Gives the sink every row once, firm by firm, in batches of a size. */
  public void writeRows(int batchSize, Consumer<ChangeBatch> sink) {
    Batches batches = new Batches(batchSize, sink);
    for (int firm = 0; firm < units; firm++) {
      for (int period = 0; period < periods; period++) {
        write(batches, firm, period, false);
      }
    }
    batches.flush();
  }

  /**
   * Gives the sink the rows year by year, as they might be reported: some late, and some wrong at
   * first and then corrected. The rows that survive are those of {@link #writeRows}.
   */
  public void writeDisordered(int batchSize, Consumer<ChangeBatch> sink) {
    Batches batches = new Batches(batchSize, sink);
    for (long period = 0; period <= periods; period++) {
      for (int firm = 0; firm < units; firm++) {
        if (period > 0 && fate(firm, period - 1) != Fate.ON_TIME) {
          write(batches, firm, period - 1, false);
        }
        Fate fate = fate(firm, period);
        if (period < periods && fate != Fate.LATE) {
          write(batches, firm, period, fate == Fate.CORRECTED);
        }
      }
    }
    batches.flush();
  }

  private Fate fate(int firm, long period) {
    double draw = draws(firm, period).nextDouble();
    if (draw < SHARE_LATE) {
      return Fate.LATE;
    }
    return draw < SHARE_LATE + SHARE_CORRECTED ? Fate.CORRECTED : Fate.ON_TIME;
  }

  private void write(Batches batches, int firm, long period, boolean misreported) {
    SplittableRandom ofFirm = draws(firm, -1);
    double effect = ofFirm.nextGaussian();
    double propensity = SIGMA_UNIT.value() * ofFirm.nextGaussian();
    // The first draw is the row's fate; the split keeps the values apart from it.
    SplittableRandom ofRow = draws(firm, period).split();
    double cashFlow = rounded(1 + 0.5 * effect + ofRow.nextGaussian());
    double tobinQ = rounded(Math.exp(0.3 + 0.5 * ofRow.nextGaussian()));
    double leverage = rounded(ofRow.nextDouble());
    double productivity = rounded(ofRow.nextGaussian());
    double investment =
        CASH_FLOW.value() * cashFlow
            + TOBIN_Q.value() * tobinQ
            + DEBT_ON_INVESTMENT.value() * leverage
            + effect
            + ofRow.nextGaussian();
    double index =
        INTERCEPT.value()
            + PRODUCTIVITY.value() * productivity
            + DEBT_ON_EXPORTS.value() * leverage
            + propensity;
    boolean exports = index + ofRow.nextGaussian() > 0;

    ChangeWriter writer = batches.writer;
    writer.begin();
    writer.integer(KEYS.unit(), firm + 1L);
    writer.integer(requireNonNull(KEYS.time()), FIRST_YEAR + period);
    writer.number("investment", rounded(misreported ? -investment : investment));
    writer.integer("exports", exports != misreported ? 1 : 0);
    writer.number(CASH_FLOW.term(), cashFlow);
    writer.number(TOBIN_Q.term(), tobinQ);
    writer.number(DEBT_ON_INVESTMENT.term(), leverage);
    writer.number(PRODUCTIVITY.term(), productivity);
    batches.commit();
  }

  private SplittableRandom draws(int firm, long period) {
    long stream = new SplittableRandom(seed).nextLong() ^ ((long) firm << 32 | (period + 1));
    return new SplittableRandom(new SplittableRandom(stream).nextLong());
  }

  private static double rounded(double value) {
    return Math.rint(value * 1e4) / 1e4;
  }

  private static final class Batches {
    final ChangeWriter writer = new ChangeWriter(KEYS, Map.of(), column -> true);
    private final int size;
    private final Consumer<ChangeBatch> sink;

    Batches(int size, Consumer<ChangeBatch> sink) {
      this.size = size;
      this.sink = sink;
    }

    void commit() {
      writer.commit();
      if (writer.size() == size) {
        flush();
      }
    }

    void flush() {
      if (writer.size() > 0) {
        sink.accept(writer.drain());
      }
    }
  }
}
