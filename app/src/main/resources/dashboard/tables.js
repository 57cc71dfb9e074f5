import { element } from "./dom.js";
import { clock, count, figure, interval, pValue } from "./figures.js";

/** @type {Record<string, string>} */
const FIT_NAMES = {
  r2: "R²",
  r2_within: "within R²",
  log_likelihood: "log likelihood",
  aic: "AIC",
  bic: "BIC",
  pseudo_r2: "pseudo-R²",
  simulation_error: "simulation error",
  mean_efficiency: "mean efficiency",
  r_hat: "largest R-hat",
  effective_draws: "fewest effective draws",
};

/** Everything that an estimate says, in words and tables. @param {Estimate} estimate */
export function results(estimate) {
  if (estimate.status === "failed") {
    return [
      element("code", "", estimate.formula),
      element("p", "problem", `Failed at ${clock(estimate.as_of)}: ${estimate.reason}`),
      ...estimate.warnings.map((text) => element("p", "warning", text)),
    ];
  }
  const tests = estimate.tests.map((test) => [
    test.name,
    figure(test.statistic),
    test.df.join(", "),
    pValue(test.p_value),
  ]);
  return [
    element("code", "", estimate.formula),
    element("p", "facts", facts(estimate).join(" · ")),
    ...parameters("Term", [...estimate.coefficients, ...estimate.ancillary]),
    ...parameters("Average partial effect", estimate.effects),
    ...table(
      "influence",
      ["Term", "Without the unit", "Change"],
      (estimate.influence ?? []).map(({ term, unit, change }) => [term, unit, figure(change)]),
    ),
    ...table("tests", ["Test", "Statistic", "df", "p"], tests),
    ...cautions(estimate).map((text) => element("p", "warning", text)),
  ];
}

/** @param {Estimate} estimate */
function facts(estimate) {
  return [
    `${estimate.family}, ${estimate.method}`,
    `${estimate.vcov} errors`,
    `${count(estimate.observations)} observations`,
    `${count(estimate.units)} units`,
    ...Object.entries(estimate.fit).map(
      ([name, value]) => `${FIT_NAMES[name] ?? name} ${figure(value)}`,
    ),
    ...(estimate.error_bound
      ? [`within ${estimate.error_bound.toPrecision(2)} standard errors of a full fit`]
      : []),
    `as of ${clock(estimate.as_of)}`,
  ];
}

/** @param {Estimate} estimate */
function cautions({ reason, warnings, dropped }) {
  const leftOut = Object.entries({
    "rows with missing values": dropped.rows_missing,
    "invalid rows": dropped.rows_invalid,
    "units without variation": dropped.units_without_variation,
    "separated rows": dropped.rows_separated,
  })
    .filter(([, number]) => number > 0)
    .map(([what, number]) => `${what}: ${count(number)}`);
  if (dropped.terms.length > 0) leftOut.push(`collinear terms: ${dropped.terms.join(", ")}`);
  return [
    ...(reason ? [reason] : []),
    ...warnings,
    ...(leftOut.length > 0 ? [`Left out ${leftOut.join("; ")}`] : []),
  ];
}

/**
 * @param {string} title
 * @param {Coefficient[]} rows
 */
function parameters(title, rows) {
  return table(
    "coefficients",
    [title, "Estimate", "Std. error", "Statistic", "p", "95% interval"],
    rows.map((row) => [
      row.term,
      figure(row.estimate),
      figure(row.std_error),
      figure(row.statistic),
      pValue(row.p_value),
      interval(row),
    ]),
  );
}

/**
 * Returns one table, or none if there are no rows.
 * @param {string} className
 * @param {string[]} headings
 * @param {string[][]} rows
 */
export function table(className, headings, rows) {
  if (rows.length === 0) return [];
  const head = element("tr", "", ...headings.map((text) => element("th", "", text)));
  const body = rows.map((row) =>
    element("tr", "", ...row.map((text, index) => element(index === 0 ? "th" : "td", "", text))),
  );
  return [
    element(
      "div",
      "scroll",
      element("table", className, element("thead", "", head), element("tbody", "", ...body)),
    ),
  ];
}
