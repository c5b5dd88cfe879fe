const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CLOCK =
  /(?:t|\s|,)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?(?:\s+[a-z]{3,4})?)?$/;
const LAST = Date.UTC(9999, 11, 31);

/** Year, month and day. 03/04/2025 has its month first, and 03.04.2025 its day, unless that cannot be. */
function dayOf(text: string): number[] {
  const numbers = (text.match(/\d+/g) ?? []).map(Number);
  const [a = 0, b = 0, c = 0] = numbers;
  if (/^\d{4}[-/.]\d\d?[-/.]\d\d?$/.test(text)) return numbers;
  if (/^\d{8}$/.test(text)) return [text.slice(0, 4), text.slice(4, 6), text.slice(6)].map(Number);
  if (/^\d\d?[-/.]\d\d?[-/.]\d{4}$/.test(text))
    return b > 12 || (a <= 12 && text.includes('/')) ? [c, a, b] : [c, b, a];
  const words = text.match(/[a-z]{3,}/g) ?? [];
  const month = MONTHS.findIndex((name) => words.some((word) => name.startsWith(word))) + 1;
  if (!month || numbers.length !== 2) return [];
  return a > 31 ? [a, month, b] : [b, month, a];
}

/** Milliseconds since 1970, from a date as tools and people write it. A time without a zone is UTC on every machine. */
export function timeOf(value: unknown): number | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.getTime();
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim().toLowerCase();
  if (text.length > 80) return undefined;
  if (/^\d{9,15}(\.\d+)?$/.test(text)) {
    const time = Math.round(Number(text) * (Number(text) < 1e11 ? 1000 : 1));
    return time <= LAST ? time : undefined;
  }
  const clock = CLOCK.exec(text);
  const [year = 0, month = 0, day = 0] = dayOf(text.slice(0, clock?.index).replace(/[,\s]+$/, ''));
  const midnight = new Date(Date.UTC(year, month - 1, day));
  if (year < 1000 || year > 9999 || midnight.getUTCMonth() !== month - 1) return undefined;
  if (!clock) return midnight.getTime();
  const [, hours, minutes, seconds = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] = clock;
  if (Number(hours) > 24 || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  const zone = (Number(zoneHours) * 60 + Number(zoneMinutes)) * (sign === '-' ? -1 : 1);
  const elapsed = (hour * 60 + Number(minutes) - zone) * 60 + Number(seconds);
  return midnight.getTime() + elapsed * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}
