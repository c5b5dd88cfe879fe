import { stripVTControlCharacters } from 'node:util';
import { Excerpt } from '../rules/output/excerpt.ts';

/** Of a line that never ends, both ends are kept. Colour codes can outweigh the text many times over. */
const LINE_END = 32_000;

const plainLines = (raw: string): string =>
  stripVTControlCharacters(raw)
    .replace(/\r\n?/g, '\n')
    .replace(/[^\P{Cc}\n\t]/gu, '');

/** Feeds a stream's chunks to an excerpt in whole lines, since a chunk may end inside a colour code. */
export class Capture {
  readonly #excerpt = new Excerpt();
  #partial = '';

  add(chunk: string): void {
    const at = chunk.lastIndexOf('\n') + 1;
    if (at) this.#excerpt.add(plainLines(this.#partial + chunk.slice(0, at)));
    const rest = at ? chunk.slice(at) : this.#partial + chunk;
    this.#partial =
      rest.length > LINE_END * 2 ? `${rest.slice(0, LINE_END)}…${rest.slice(-LINE_END)}`.toWellFormed() : rest;
  }

  finish(): Excerpt {
    if (this.#partial) this.#excerpt.add(plainLines(this.#partial));
    return this.#excerpt;
  }
}
