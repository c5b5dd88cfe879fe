import { oneLine } from '../../../rules/text/printable.ts';
import { plural } from '../../../rules/text/text.ts';
import { paint, print } from '../../terminal/terminal.ts';

export function printWarnings(warnings: string[], most: number): void {
  for (const warning of warnings.slice(0, most)) print(`${paint('yellow', 'warning')} ${oneLine(warning)}`);
  if (warnings.length > most) print(`${plural(warnings.length - most, 'more warning')}; --json lists them all.`);
}
