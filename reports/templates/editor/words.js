// Numbers and lists, worded as instances/text.py words them.

const LEAST_DECIMALS = 2;
const LEAST_DIGITS = 4;
const RELIABLE_DIGITS = 15;
const LEAST_PLAIN_EXPONENT = -4;

// Writes a number with two decimals, or four significant digits where that is finer. A tiny one gets an exponent.
export function amount(value) {
  if (value === 0) return "0";
  const number = Number(value.toPrecision(RELIABLE_DIGITS));
  const hasDigitsEnough = Math.abs(number) >= 10 ** (LEAST_DIGITS - LEAST_DECIMALS - 1);
  const precision = hasDigitsEnough
    ? { maximumFractionDigits: LEAST_DECIMALS }
    : { maximumSignificantDigits: LEAST_DIGITS };
  const [digits, exponent] = number.toLocaleString("en-US", { ...precision, notation: "scientific" }).split("E");
  if (Number(exponent) < LEAST_PLAIN_EXPONENT) return `${digits}e-${exponent.slice(1).padStart(2, "0")}`;
  return number.toLocaleString("en-US", precision);
}

// Writes "1 machine" or "3 machines".
export function counted(count, noun) {
  return count === 1 ? `1 ${noun}` : `${amount(count)} ${noun}s`;
}

// Writes words as "a, b and c", cut short after `most` of them.
export function listed(words, most = 12) {
  if (words.length < 2) return words.join("");
  const shown = words.slice(0, most);
  if (words.length > most) shown.push(`${amount(words.length - most)} more`);
  return `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
