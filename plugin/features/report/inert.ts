import { oneLine } from '../../rules/text/printable.ts';
import { literal } from '../transfer/markdown/text.ts';

const WORD = /([\w./:@#%?=&+~-]+)/;
/** A mention or an address, an issue's number, a URL, an emoji's name. */
const ACTIVE = /@|#\d|\bgh-\d|:\/\/|www\.|:[\w+-]+:/i;
/** They turn the direction of what follows, or hide text from the reader. */
const UNSEEN = /[\u061c\u200b\u200e\u200f\ufeff\u{e0000}-\u{e007f}]/gu;

/**
 * Users' text on one line, which GitHub shows and does nothing else with. It must not begin the line. GitHub finds
 * mentions and issues in the rendered text, where an escape is gone, so such a word is set as code.
 */
export const inert = (text: string): string =>
  oneLine(text.replace(UNSEEN, ''))
    .trim()
    .split(WORD)
    .map((piece) =>
      ACTIVE.test(piece) ? `\`${piece}\`` : piece.replace(/[^\sa-z\d]+/gi, literal).replaceAll('\\`', '&#96;'),
    )
    .join('');
