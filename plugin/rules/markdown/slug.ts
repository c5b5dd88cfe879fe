import { cut } from '../text/text.ts';

/** Lower-case letters and digits of any script, with one hyphen for each run of anything else. */
export const slugOf = (text: string): string =>
  cut(
    cut(text, 1000)
      .replace(/\]\([^()]*\)/g, ']')
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\ufe0e\ufe0f]/g, '')
      .replace(/[^\p{L}\p{M}\p{N}]+/gu, '-'),
    100,
  ).replace(/^-|-$/g, '');
