package org.panelstream.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.data.PanelKeys;
import org.panelstream.internal.model.Prediction;
import org.panelstream.internal.report.CsvReport;
import org.panelstream.internal.runtime.Engine;
import org.panelstream.internal.text.Numerals;
import picocli.CommandLine.Option;

/**
 * The files that {@code fit} and {@code replay} write beside their result. Each appears whole or
 * not at all.
 */
final class OutputFlags {
  @Option(
      names = "--save-effects",
      paramLabel = "FILE",
      order = 71,
      description = "Writes each unit's effect, or its latent class and posteriors, as CSV.")
  @Nullable Path effects;

  @Option(
      names = "--save-factor-effects",
      paramLabel = "FILE",
      order = 71,
      description = "Writes the effect and slopes of each level after | as CSV.")
  @Nullable Path factorEffects;

  @Option(
      names = "--predict",
      paramLabel = "FILE",
      order = 72,
      description = "Writes each row's fitted value and residual as CSV.")
  @Nullable Path predictions;

  @Option(
      names = "--plot",
      paramLabel = "FILE.svg",
      order = 73,
      description = "Draws the coefficients or an event study, or from replay their paths.")
  @Nullable Path plot;

  /** Refuses, before any work, what could not be written or would destroy the data. */
  void check(List<Path> inputs, int models) {
    if (models > 1 && (effects != null || factorEffects != null || predictions != null)) {
      throw PanelException.usage(
          "--save-effects, --save-factor-effects and --predict take one model at a time");
    }
    if (plot != null && !plot.toString().toLowerCase(Locale.ROOT).endsWith(".svg")) {
      throw PanelException.usage("--plot draws SVG, so the file must end in .svg");
    }
    Set<Path> taken = inputs.stream().map(OutputFlags::identity).collect(Collectors.toSet());
    for (Path file :
        Stream.of(
                Optional.ofNullable(effects),
                Optional.ofNullable(factorEffects),
                Optional.ofNullable(predictions),
                Optional.ofNullable(plot))
            .flatMap(Optional::stream)
            .toList()) {
      if (taken.stream().anyMatch(identity(file)::startsWith)) {
        throw PanelException.usage(
            "writing "
                + file
                + " would overwrite the data, add to its folder, or replace another output");
      }
      taken.add(identity(file));
      if (Files.isDirectory(file)
          || !Files.isDirectory(requireNonNull(file.toAbsolutePath().getParent()))) {
        throw PanelException.usage(
            "cannot write " + file + ": it is a folder, or its folder does not exist");
      }
    }
  }

  private static Path identity(Path file) {
    try {
      return file.toRealPath();
    } catch (IOException absent) {
      return file.toAbsolutePath().normalize();
    }
  }

  /**
   * Writes what was asked for.
   *
   * @param newRows gives the rows to predict, if they are not those of the fit
   */
  void write(
      Engine engine,
      String model,
      PanelKeys keys,
      Supplier<String> drawing,
      @Nullable Consumer<Prediction> newRows) {
    String unit =
        keys.unitColumns().stream().map(CsvReport::escape).collect(Collectors.joining(","));
    if (effects != null) {
      write(
          effects,
          out -> {
            engine.predict(
                model,
                true,
                new Prediction() {
                  @Override
                  public void effectNames(List<String> names) {
                    out.print(unit + ",rows," + String.join(",", names) + "\n");
                  }

                  @Override
                  public void effects(String label, long rows, double[] own) {
                    out.print(cells(keys, label) + "," + rows);
                    for (double effect : own) {
                      out.print("," + Numerals.of(effect));
                    }
                    out.print("\n");
                  }
                });
          });
    }
    if (factorEffects != null) {
      write(
          factorEffects,
          out -> {
            out.print("factor,level,effect\n");
            engine.factorEffects(
                model,
                keys,
                new Prediction() {
                  @Override
                  public void level(String factor, String level, double effect) {
                    out.print(
                        CsvReport.label(factor)
                            + ","
                            + CsvReport.label(level)
                            + ","
                            + cell(effect)
                            + "\n");
                  }
                });
          });
    }
    if (predictions != null) {
      boolean residuals = newRows == null && engine.fitsOutcome(model);
      write(
          predictions,
          out -> {
            out.print(
                unit
                    + (keys.time() == null ? "" : "," + CsvReport.escape(keys.time()))
                    + (residuals
                        ? ",outcome,fitted,residual\n"
                        : newRows == null ? ",efficiency\n" : ",fitted\n"));
            Prediction sink =
                new Prediction() {
                  @Override
                  public void row(String label, String period, double outcome, double fitted) {
                    out.print(
                        cells(keys, label)
                            + (keys.time() == null ? "" : "," + period)
                            + ","
                            + (residuals
                                ? cell(outcome) + "," + cell(fitted) + "," + cell(outcome - fitted)
                                : cell(fitted))
                            + "\n");
                  }
                };
            if (newRows == null) {
              engine.predict(model, false, sink);
            } else {
              newRows.accept(sink);
            }
          });
    }
    if (plot != null) {
      write(plot, out -> out.print(drawing.get()));
    }
  }

  private static String cell(double value) {
    return Double.isNaN(value) ? "" : Numerals.of(value);
  }

  /** A unit of several columns is written as those columns, so that the file joins to the data. */
  private static String cells(PanelKeys keys, String label) {
    return keys.unitColumns().size() == 1
        ? CsvReport.label(label)
        : PanelKeys.splitUnit(label).stream()
            .map(CsvReport::label)
            .collect(Collectors.joining(","));
  }

  private static void write(Path file, Consumer<PrintWriter> contents) {
    // A pipe or a device cannot be replaced by renaming.
    boolean direct = Files.exists(file) && !Files.isRegularFile(file);
    Path partial =
        direct
            ? file
            : file.resolveSibling("." + file.getFileName() + "." + ProcessHandle.current().pid());
    try {
      try {
        try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(partial))) {
          contents.accept(out);
          if (out.checkError()) {
            throw new IOException("is the disk full?");
          }
        }
        if (!direct) {
          Files.move(partial, file, StandardCopyOption.REPLACE_EXISTING);
        }
      } finally {
        if (!direct) {
          Files.deleteIfExists(partial);
        }
      }
    } catch (IOException failure) {
      throw PanelException.data("cannot write " + file + ": " + failure);
    }
  }
}
