const MISSING = "–";

/** @param {Figure} value */
export function figure(value) {
  if (value === null) return MISSING;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(2);
  return size >= 1000 ? value.toFixed(1) : value.toPrecision(4);
}

/** @param {Figure} value */
export function pValue(value) {
  if (value === null) return MISSING;
  return value < 0.001 ? "<0.001" : value.toFixed(3);
}

/** @param {Coefficient} coefficient */
export function interval({ conf_low, conf_high }) {
  return conf_low === null ? MISSING : `[${figure(conf_low)}, ${figure(conf_high)}]`;
}

/** @param {number} value */
export function count(value) {
  return value.toLocaleString("en-US");
}

/** @param {Figure} seconds */
export function duration(seconds) {
  if (seconds === null) return MISSING;
  return seconds < 120 ? `${seconds.toFixed(1)} s` : `${count(Math.round(seconds / 60))} min`;
}

/** Gives the time of day, with the date unless it is today. @param {string | number} instant */
export function clock(instant) {
  const date = new Date(instant);
  const time = date.toLocaleTimeString("en-GB");
  return date.toDateString() === new Date().toDateString()
    ? time
    : `${date.toLocaleDateString()} ${time}`;
}
