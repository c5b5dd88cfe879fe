import { envOf } from '../rules/model/check.ts';
import type { Check } from '../rules/model/config.ts';

/**
 * A command as a person must see it before trusting it: on one line, with all that could hide, scroll or pose as
 * something else spelt out. The brackets can't be forged, since any in the text are spelt out too.
 */
export function reveal(text: string): string {
  return text.replace(/\n+| {8,}|[^ -~]/gu, (found) => {
    if (found[0] === ' ') return `⟨${found.length} spaces⟩`;
    if (found[0] === '\n') return found.length === 1 ? '⟨newline⟩' : `⟨${found.length} newlines⟩`;
    if (found === '\t') return '⟨tab⟩';
    return `⟨U+${(found.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}⟩`;
  });
}

/** A check's variables, one `NAME=value` each. They can change what a command does as much as its text can. */
export const revealEnv = (check: Check): string[] => envOf(check).map(([name, value]) => reveal(`${name}=${value}`));

/** The lines that follow a command wherever a person is asked to trust it in plain text. */
export const envLines = (check: Check): string =>
  revealEnv(check)
    .map((variable) => `\n    with ${variable}`)
    .join('');
