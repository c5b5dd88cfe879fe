import { plain } from '../../../rules/text/printable.ts';
import { paint, type Style } from '../../terminal/terminal.ts';

const STYLES: [RegExp, Style][] = [
  [/^(diff --git |\+\+\+ |--- )/, 'bold'],
  [/^@@/, 'cyan'],
  [/^\+/, 'green'],
  [/^-/, 'red'],
];

export function colouredDiff(patch: string): string {
  const lines = plain(patch).replace(/\n$/, '').split('\n');
  return lines
    .map((line) => {
      const style = STYLES.find(([start]) => start.test(line))?.[1];
      return style ? paint(style, line) : line;
    })
    .join('\n');
}
