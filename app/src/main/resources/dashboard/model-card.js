import { element, update } from "./dom.js";
import { PathChart } from "./path-chart.js";
import { results } from "./tables.js";

const MAX_MOMENTS = 600;
const FIRST_CHARTS = 6;

/** A model's latest estimate, and the paths of its coefficients. */
export class ModelCard {
  #badge = element("span", "badge");
  #results = element("div", "results");
  #paths = element("div", "paths");
  #more = element("button", "more", "Chart every term");
  #chartLimit = FIRST_CHARTS;
  #drawing = false;
  #latest;
  /** @type {Map<string, PathChart>} */
  #charts = new Map();
  /** @type {Moment[]} */
  #moments = [];

  /**
   * @param {Estimate} first
   * @param {() => void} askToRemove
   */
  constructor(first, askToRemove) {
    this.#latest = first;
    const remove = element("button", "remove", "Remove");
    remove.ariaLabel = `Remove ${first.model}`;
    remove.addEventListener("click", askToRemove);
    this.#more.hidden = true;
    this.#more.addEventListener("click", () => {
      this.#chartLimit = Infinity;
      this.#draw();
    });
    const header = element("header", "", element("h2", "", first.model), this.#badge, remove);
    this.node = element("section", "card model", header, this.#results, this.#paths, this.#more);
    this.node.dataset.model = first.model;
  }

  /** Takes estimates in any order, since history and events race. @param {Estimate[]} estimates */
  add(estimates) {
    for (const estimate of estimates) {
      if (estimate.version <= this.#latest.version) continue;
      if (identity(estimate) !== identity(this.#latest)) this.#moments = [];
      this.#latest = estimate;
    }
    const byVersion = new Map(this.#moments.map((moment) => [moment.version, moment]));
    for (const estimate of estimates) {
      if (identity(estimate) !== identity(this.#latest) || estimate.status === "waiting") continue;
      const { version, as_of, coefficients } = estimate;
      byVersion.set(version, { version, time: Date.parse(as_of) / 1000, coefficients });
    }
    this.#moments = thinned([...byVersion.values()].sort((a, b) => a.time - b.time));
    if (!this.#drawing) requestAnimationFrame(() => this.#draw());
    this.#drawing = true;
  }

  #draw() {
    this.#drawing = false;
    if (!this.node.isConnected) return;
    const { status, coefficients } = this.#latest;
    this.#badge.textContent = status;
    this.#badge.className = `badge ${status}`;
    update(this.#results, results(this.#latest));
    const terms = coefficients.slice(0, this.#chartLimit).map(({ term }) => term);
    this.#more.hidden = terms.length === coefficients.length;
    for (const [term, chart] of this.#charts) {
      if (terms.includes(term)) continue;
      chart.remove();
      this.#charts.delete(term);
    }
    terms.forEach((term, index) => {
      const chart = this.#charts.get(term) ?? new PathChart(term);
      this.#charts.set(term, chart);
      if (!chart.node.isConnected)
        this.#paths.insertBefore(chart.node, this.#paths.children[index] ?? null);
      chart.show(this.#moments);
    });
  }

  remove() {
    this.#charts.forEach((chart) => chart.remove());
    this.node.remove();
  }
}

/** A model replaced under its name must not continue the old paths. @param {Estimate} estimate */
function identity({ formula, family, method }) {
  return `${family} ${method} ${formula}`;
}

/** Halves the older half, so that a page left open stays small. @param {Moment[]} moments */
function thinned(moments) {
  if (moments.length <= MAX_MOMENTS) return moments;
  return moments.filter((_, index) => index % 2 === 0 || index > moments.length / 2);
}
