import type { Config } from '../config/types.ts';

const DONE =
  /^(all|fully|task|work|is)?(done|complete|completed|finished|closed|resolved|shipped|released|verified|fixed|terminal)$/;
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
};

const letters = (text: string): string =>
  [...text.normalize('NFKD').toLowerCase()]
    .map((char) => LOOKALIKES[char] ?? char)
    .join('')
    .replace(/\P{L}/gu, '');

/** Whether a person who saw this status label would take the item for done. */
export function readsAsDone(config: Config, statusLabel: string): boolean {
  const word = letters(statusLabel.replace(/\s[(–—-].*/s, ''));
  if (word === '') return /[✓✔✅☑]/u.test(statusLabel);
  return DONE.test(word) || word === letters(config.statusLabels.get('complete') ?? '');
}
