import type { Config } from '../model/config.ts';

const DONE =
  /^(all|fully|task|work|is|marked|as|and|done|complete|completed)*(done|complete|completed|finished|closed|resolved|shipped|released|verified|fixed|terminal)$/;
const LOOKALIKES: Record<string, string> = {
  0: 'o',
  1: 'l',
  о: 'o',
  ο: 'o',
  е: 'e',
  ԁ: 'd',
  с: 'c',
  р: 'p',
  і: 'i',
  ѕ: 's',
  ν: 'n',
  ε: 'e',
  ᴅ: 'd',
  ᴏ: 'o',
  ɴ: 'n',
  ᴇ: 'e',
};

const letters = (text: string): string =>
  [...text.normalize('NFKD').toLowerCase()]
    .map((char) => LOOKALIKES[char] ?? char)
    .join('')
    .replace(/\P{L}/gu, '');

/** Whether a person who saw this status label would take the item for done. */
export function readsAsDone(config: Config, statusLabel: string): boolean {
  const word = statusLabel
    .split(/\s-|[(–—:,;]/)
    .map(letters)
    .find(Boolean);
  if (word === undefined) return /[✓✔✅☑]/u.test(statusLabel);
  return DONE.test(word) || [word, letters(statusLabel)].includes(letters(config.statusLabels.get('complete') ?? ''));
}
