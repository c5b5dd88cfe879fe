import { allows, type Shape } from './shape.ts';
import { fold } from './spelling.ts';

const TRUTH = new Map([
  ...['true', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
]);

function keyword(text: string, choices: (string | boolean)[]): string | boolean {
  const word = fold(text);
  const truth = TRUTH.get(word);
  const match = choices.find((choice) => (typeof choice === 'string' ? fold(choice) === word : choice === truth));
  return match ?? (truth === false && choices.includes('off') ? 'off' : text);
}

/** What `text` means where `shape` is wanted. Text that fits no such value stays, for the validator to refuse. */
export function meaningOf(text: string, shape: Shape): unknown {
  if (shape.enum) return keyword(text, shape.enum);
  if (allows(shape, 'boolean')) return TRUTH.get(fold(text)) ?? text;
  if (allows(shape, 'integer') || allows(shape, 'number')) {
    const digits = text.normalize('NFKC').trim();
    return /^[-+]?(\d+|\d{1,3}([,_]\d{3})+)(\.\d+)?$/.test(digits) ? Number(digits.replace(/[,_]/g, '')) : text;
  }
  return text.trim().normalize('NFC');
}
