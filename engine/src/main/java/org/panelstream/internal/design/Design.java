package org.panelstream.internal.design;

import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.text.Names;

/**
 * A model resolved against the data: everything that a shard needs to turn a unit's rows into
 * columns. Column 0 is the constant. Each equation's regressors and then its outcome follow. All
 * share the rows that have every value.
 *
 * @param variables what the regressors are products of
 * @param absorbed factors that are given as level numbers instead of dummies
 * @param density that of the first equation's outcome, with the inputs that it reads
 * @param timed whether each row comes with its time and period
 * @param groups factors that are neither regressors nor absorbed, such as clusters
 * @param trends variables in which each unit has its own slope
 * @param history expressions that are given for all of a unit's stored rows, complete or not
 * @param resample zero, or the seed of a bootstrap sample, in which a unit may come several times
 */
public record Design(
    List<Equation> equations,
    List<Variable> variables,
    List<Variable> absorbed,
    Density density,
    @Nullable Expression weights,
    @Nullable Expression offset,
    RowForm form,
    PanelView view,
    boolean timed,
    List<Variable> groups,
    List<Expression> trends,
    List<Expression> history,
    long resample,
    Separations separations,
    Omissions omissions,
    Rotation rotation) {
  /**
   * An outcome with its regressors, among which any instruments have a role of their own.
   *
   * @param outcome if a factor, its value is the position of its level
   * @param intercept whether a further equation has one; the first's is up to the method
   */
  public record Equation(Variable outcome, List<Regressor> regressors, boolean intercept) {
    public Equation(Variable outcome, List<Regressor> regressors) {
      this(outcome, regressors, false);
    }
  }

  /**
   * An expression, with its levels if it is a factor.
   *
   * @param crossed none, or the two factors whose cells, numbered row by row, are its values
   * @param aliases the values that count as another level
   * @param slope for an absorbed factor, what its effects multiply; for a number, the slope that it
   *     stands for
   */
  public record Variable(
      Expression expression,
      @Nullable List<Level> levels,
      List<Variable> crossed,
      List<Alias> aliases,
      @Nullable Slope slope) {
    public Variable(Expression expression, @Nullable List<Level> levels) {
      this(expression, levels, List.of(), List.of(), null);
    }

    public Variable withLevels(List<Level> other) {
      return new Variable(expression, List.copyOf(other), crossed, aliases, slope);
    }

    public Variable withSlope(@Nullable Slope other) {
      return new Variable(expression, levels, crossed, aliases, other);
    }

    /** Returns the condition that a factor is at one of its levels. */
    public Expression is(int position) {
      Level level = Objects.requireNonNull(levels).get(position);
      if (!crossed.isEmpty()) {
        int columns = crossed.get(1).levelCount();
        return new Expression.Binary(
            Operator.AND,
            crossed.get(0).is((int) (level.number() / columns)),
            crossed.get(1).is((int) (level.number() % columns)));
      }
      return (aliases.isEmpty()
              ? Stream.of(level)
              : aliases.stream().filter(alias -> alias.bin.equals(level)).map(Alias::value))
          .<Expression>map(
              value ->
                  new Expression.Binary(
                      Operator.EQUAL,
                      expression,
                      value.text() == null
                          ? new Expression.Constant(value.number())
                          : new Expression.Text(value.label())))
          .reduce((left, right) -> new Expression.Binary(Operator.OR, left, right))
          .orElseThrow();
    }

    /** Returns an outcome as a number: itself, or whether it is at the second of its two levels. */
    public Expression asNumber() {
      return levels == null ? expression : is(1);
    }

    public List<String> labels() {
      return levels == null ? List.of() : levels.stream().map(Level::label).toList();
    }

    public int levelCount() {
      return levels == null ? 0 : levels.size();
    }
  }

  /** A value, and the level of its bin. */
  public record Alias(Level value, Level bin) {}

  /** A variable less a centre. */
  public record Slope(Expression variable, double centre) {
    public Expression centred() {
      return new Expression.Binary(Operator.MINUS, variable, new Expression.Constant(centre));
    }
  }

  /** A variable's value, or if {@code level} is not negative the dummy for that level. */
  public record Part(int variable, int level) {}

  /** A product of parts. */
  public record Regressor(String name, List<Part> parts, Role role) {
    public Regressor as(String otherName, Role otherRole) {
      return new Regressor(otherName, parts, otherRole);
    }

    public Regressor times(Part part, String product) {
      return new Regressor(product, Stream.concat(parts.stream(), Stream.of(part)).toList(), role);
    }
  }

  /** What a regressor's column is for. Endogenous ones and then instruments come last. */
  public enum Role {
    ORDINARY,
    /** The dummy of an absorbed factor, which is not reported. */
    HIDDEN,
    /** The product's mean over the unit's complete rows. */
    UNIT_MEAN,
    /** The product's sum over those rows, and its value in the first. */
    UNIT_TOTAL,
    UNIT_FIRST,
    ENDOGENOUS,
    INSTRUMENT;

    /** Tells whether a column has one value for the whole unit. */
    public boolean isUnitwise() {
      return this == UNIT_MEAN || this == UNIT_TOTAL || this == UNIT_FIRST;
    }
  }

  /** Which rows a unit contributes. */
  public enum RowForm {
    LEVELS,
    /** Its rows, but only if its outcomes can identify a fixed effect. */
    IDENTIFYING,
    /** The changes between complete rows one period apart. */
    DIFFERENCES,
    /** One row of means. */
    MEANS,
    /** Its first run of complete rows one period apart. */
    SPELL,
    /**
     * The rows that share a value of the first input are a choice, whose alternatives the second
     * names. The alternative that was taken comes first, and the first equation's regressors are
     * measured from its.
     */
    CHOICES
  }

  /** A design's components, while they are being set. */
  public static final class Draft {
    public List<Equation> equations = List.of();
    public List<Variable> variables = List.of();
    public List<Variable> absorbed = List.of();
    public Density density = Density.ANY;
    public @Nullable Expression weights;
    public @Nullable Expression offset;
    public RowForm form = RowForm.LEVELS;
    public PanelView view = PanelView.ALL;
    public boolean timed;
    public List<Variable> groups = List.of();
    public List<Expression> trends = List.of();
    public List<Expression> history = List.of();
    public long resample;
    public Separations separations = Separations.NONE;
    public Omissions omissions = Omissions.NONE;
    public Rotation rotation = Rotation.NONE;

    public Design done() {
      return new Design(
          equations,
          variables,
          absorbed,
          density,
          weights,
          offset,
          form,
          view,
          timed,
          groups,
          trends,
          history,
          resample,
          separations,
          omissions,
          rotation);
    }
  }

  /** Returns a design that has only an outcome: the rows in which an expression has a value. */
  public static Design of(Expression expression, PanelView view) {
    return of(new Variable(expression, null), view);
  }

  public static Design of(Variable outcome, PanelView view) {
    Draft draft = new Draft();
    draft.equations = List.of(new Equation(outcome, List.of()));
    draft.view = view;
    return draft.done();
  }

  /** Returns how often the unit with a hash comes: once, but in a bootstrap sample. */
  public int copies(long unitHash) {
    return resample == 0 ? 1 : Resampling.copies(resample, unitHash);
  }

  /** Returns a copy with some components changed. */
  public Design with(Consumer<Draft> change) {
    Draft draft = new Draft();
    draft.equations = equations;
    draft.variables = variables;
    draft.absorbed = absorbed;
    draft.density = density;
    draft.weights = weights;
    draft.offset = offset;
    draft.form = form;
    draft.view = view;
    draft.timed = timed;
    draft.groups = groups;
    draft.trends = trends;
    draft.history = history;
    draft.resample = resample;
    draft.separations = separations;
    draft.omissions = omissions;
    draft.rotation = rotation;
    change.accept(draft);
    return draft.done();
  }

  /** Returns the design with another first equation. */
  public Design withEquation(Variable outcome, List<Regressor> regressors) {
    return with(
        draft -> {
          draft.equations =
              Stream.concat(
                      Stream.of(new Equation(outcome, List.copyOf(regressors))),
                      equations.stream().skip(1))
                  .toList();
          draft.rotation = Rotation.NONE;
          draft.density =
              density.support().isCategorical()
                  ? new Density(density.family(), density.inputs(), outcome.labels())
                  : density;
        });
  }

  public Design withRegressors(List<Regressor> other) {
    return withEquation(outcome(), other);
  }

  public Design withFamily(FamilyDescriptor other) {
    return with(draft -> draft.density = density.with(other));
  }

  public Design withForm(RowForm other) {
    return with(draft -> draft.form = other);
  }

  public Design withAbsorbed(List<Variable> other) {
    return with(draft -> draft.absorbed = List.copyOf(other));
  }

  public Design withSubpanel(Subpanel other) {
    return with(draft -> draft.view = view.with(other));
  }

  public Design withSeparations(Separations other) {
    return with(draft -> draft.separations = other);
  }

  public Design withTimes() {
    return with(draft -> draft.timed = true);
  }

  /**
   * Returns the first equation's outcome, as the next two methods do its regressors and its
   * outcome's column.
   */
  public Variable outcome() {
    return equations.get(0).outcome();
  }

  public List<Regressor> regressors() {
    return equations.get(0).regressors();
  }

  public int outcomeColumn() {
    return outcomeColumn(0);
  }

  public int outcomeColumn(int equation) {
    int column = 0;
    for (int e = 0; e <= equation; e++) {
      column += equations.get(e).regressors().size() + 1;
    }
    return column;
  }

  public String outcomeName() {
    return outcome().expression().label();
  }

  /** Returns the number of columns, the constant and the outcomes included. */
  public int width() {
    return outcomeColumn(equations.size() - 1) + 1;
  }

  /** Returns the first equation's columns that have a role. */
  public int[] columns(Role role) {
    return IntStream.range(1, outcomeColumn()).filter(j -> role(j) == role).toArray();
  }

  public String name(int column) {
    for (int e = 0; e < equations.size(); e++) {
      if (column == outcomeColumn(e)) {
        return equations.get(e).outcome().expression().label();
      }
    }
    return column == 0 ? "(Intercept)" : regressor(column).name();
  }

  /** Returns the regressor in a column of any equation. */
  public Regressor regressor(int column) {
    int position = column - 1;
    int equation = 0;
    while (position >= equations.get(equation).regressors().size()) {
      position -= equations.get(equation++).regressors().size() + 1;
    }
    return equations.get(equation).regressors().get(position);
  }

  /** Returns the columns of an equation's regressors. */
  public IntStream columnsOf(int equation) {
    return IntStream.range(
        equation == 0 ? 1 : outcomeColumn(equation - 1) + 1, outcomeColumn(equation));
  }

  /** Returns those of every equation. */
  public IntStream regressorColumns() {
    return IntStream.range(0, equations.size()).flatMap(this::columnsOf);
  }

  /** Returns the design of the same rows with its first equation and these further ones. */
  public Design withFurther(List<Equation> further) {
    return with(
        draft ->
            draft.equations =
                Stream.concat(Stream.of(equations.get(0)), further.stream()).toList());
  }

  /** Returns the design with more variables, those that it has aside. */
  public Design withVariables(List<Variable> more) {
    return with(
        draft ->
            draft.variables =
                Stream.concat(
                        variables.stream(),
                        more.stream().distinct().filter(one -> !variables.contains(one)))
                    .toList());
  }

  /** Returns what a regressor is in a row, before any role, as an expression. */
  public Expression expression(Regressor regressor) {
    return regressor.parts().stream()
        .map(
            part ->
                part.level() < 0
                    ? variables.get(part.variable()).expression()
                    : variables.get(part.variable()).is(part.level()))
        .reduce((left, right) -> new Expression.Binary(Operator.TIMES, left, right))
        .orElseThrow();
  }

  /** Returns a regressor that is one of the variables as it is. */
  public Regressor regressorOf(Variable variable) {
    return new Regressor(
        variable.expression().label(),
        List.of(new Part(variables.indexOf(variable), -1)),
        Role.ORDINARY);
  }

  /** Returns the variables that a regressor's column is a product of. */
  public List<Expression> factorsOf(int column) {
    return regressor(column).parts().stream()
        .map(part -> variables.get(part.variable()).expression())
        .toList();
  }

  /** Returns the formula's term that a regressor's column comes from. */
  public String term(int column) {
    return Formula.label(factorsOf(column));
  }

  public Role role(int column) {
    return column == 0 ? Role.ORDINARY : regressor(column).role();
  }

  public boolean isHidden(int column) {
    return role(column) == Role.HIDDEN;
  }

  /** Returns the position of a factor among the groups. */
  public int group(Expression factor) {
    return groups.stream().map(Variable::expression).toList().indexOf(factor);
  }

  /** Returns the columns that an option's names stand for: each a term, a whole factor, or 1. */
  public SortedSet<Integer> columnsNamed(String option, List<String> names) {
    List<String> known = IntStream.range(0, outcomeColumn()).mapToObj(this::name).toList();
    SortedSet<Integer> columns = new TreeSet<>();
    for (String name : names) {
      List<Integer> found =
          IntStream.range(0, known.size())
              .filter(
                  j ->
                      known.get(j).replace(" ", "").equals(name)
                          || name.equals(j == 0 ? "1" : term(j)))
              .boxed()
              .toList();
      if (found.isEmpty()) {
        throw PanelException.data(
            option + " names \"" + name + "\", which is not a term; " + Names.hint(name, known));
      }
      columns.addAll(found);
    }
    return columns;
  }

  /** Returns the factors after the bar, whether they come as levels or as dummies. */
  public List<Variable> factors() {
    return Stream.concat(
            absorbed.stream().filter(factor -> factor.slope() == null),
            regressors().stream()
                .filter(
                    regressor -> regressor.role() == Role.HIDDEN && regressor.parts().size() == 1)
                .map(regressor -> regressor.parts().get(0).variable())
                .distinct()
                .map(variables::get))
        .toList();
  }

  /** Returns the number of levels of all absorbed factors, which are numbered consecutively. */
  public int absorbedLevels() {
    return absorbed.stream().mapToInt(Variable::levelCount).sum();
  }
}
