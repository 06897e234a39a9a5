// Numbers and dates as the page's language writes them.

const language = document.documentElement.lang;
const plain = new Intl.NumberFormat(language, { maximumSignificantDigits: 12 });
const compact = new Intl.NumberFormat(language, { notation: "compact", maximumSignificantDigits: 12 });
const ungrouped = new Intl.NumberFormat(language, { maximumSignificantDigits: 12, useGrouping: false });

/** Fill in a text that the page brought, already translated. */
export function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => (typeof values[name] === "number" ? plain.format(values[name]) : values[name]));
}

/** Short enough for an axis. Four digits stay ungrouped: they are often a year. */
export function amount(value) {
  if (Math.abs(value) < 1e4) return ungrouped.format(value);
  return language === "en" ? compact.format(value).replace("K", "k").replace("B", "bn") : compact.format(value);
}

/** A tick of a time axis, by the largest unit that it is the start of. */
export function moment(value) {
  const date = new Date(value);
  const units =
    date % 60_000 ? { timeStyle: "medium" }
    : date % 86_400_000 ? { timeStyle: "short" }
    : date.getUTCDate() > 1 ? { day: "numeric", month: "short" }
    : date.getUTCMonth() ? { month: "long" }
    : null;
  return units ? date.toLocaleString(language, { ...units, timeZone: "UTC" }) : String(date.getUTCFullYear());
}
