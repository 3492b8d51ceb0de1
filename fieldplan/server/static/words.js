// Times and amounts as people read them.

export const DAY = 1440;
const two = (number) => String(number).padStart(2, "0");

export function clock(minute, severalDays) {
  const whole = Math.round(minute);
  const day = Math.floor(whole / DAY);
  const time = `${two(Math.floor((whole - day * DAY) / 60))}:${two((whole - day * DAY) % 60)}`;
  return day || severalDays ? `day ${day + 1} ${time}` : time;
}

/** The text of a field that holds a time, or null if it is empty. The server would read 1120 as minutes. */
export function timeIn(field) {
  const text = field.value.trim();
  if (/^[\d\s.,+-]+$/.test(text)) throw new Error(`Write the time like 11:20, not ${text}.`);
  return text || null;
}

/** The library's warnings name the command's options. */
export const forTheBoard = (warning) => warning.replace("named with --not-done", "marked as not done").replace("without --now", "without the time now");

export const money = (amount) => amount.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

export function costChange(extra) {
  if (Math.abs(extra) < 0.005) return "costs the same";
  return extra > 0 ? `costs ${money(extra)} more` : `saves ${money(-extra)}`;
}
