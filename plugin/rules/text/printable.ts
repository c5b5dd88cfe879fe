/** Control characters and direction overrides, which could redraw or reorder what a person reads. */
export const UNSAFE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069\u2028\u2029]/gu;

/** Users' text, safe to print. Line breaks stay. */
export const plain = (text: string): string => text.replaceAll('\r\n', '\n').replace(UNSAFE, '\ufffd');

/** Users' text, safe to print on one line. */
export const oneLine = (text: string): string => plain(text).replace(/[\n\t]+/g, ' ');

/** One word for a POSIX shell. */
export const shellWord = (word: string): string =>
  /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
