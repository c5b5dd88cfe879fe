/** Control characters and direction overrides, which could redraw or reorder what a person reads. */
export const UNSAFE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069\u2028\u2029]/gu;

/** Users' text, safe to print. Line breaks stay. */
export const plain = (text: string): string => text.replaceAll('\r\n', '\n').replace(UNSAFE, '\ufffd');

/** Users' text, safe to print on one line. */
export const oneLine = (text: string): string => plain(text).replace(/[\n\t]+/g, ' ');

const singleQuoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/**
 * cmd, PowerShell and Git Bash all read double quotes and forward slashes. The last two would expand `$` and a
 * backtick there, so such a word gets single quotes, which cmd does not read.
 */
function windowsWord(given: string): string {
  const word = /^([a-z]:|\\)\\/i.test(given) ? given.replaceAll('\\', '/') : given;
  if (/^[\w+:./-]+$/.test(word)) return word;
  return /[$`"\u201c-\u201e]|\\$/.test(word) ? singleQuoted(word) : `"${word}"`;
}

/** One word for this system's shells. */
export function shellWord(word: string): string {
  if (process.platform === 'win32') return windowsWord(word);
  return /^[\w@%+:,./-]+$/.test(word) ? word : singleQuoted(word);
}

/** The command that goes to a folder. cmd's `cd` stays on its drive, and every Windows shell has `pushd`. */
export function goTo(folder: string): string {
  if (process.platform !== 'win32') return `cd ${shellWord(folder)}`;
  // cmd's own commands may take a slash for a switch. In double quotes, Git Bash keeps a lone backslash.
  const isPlain = /^[a-z]:(\\[^\\$`"\u201c-\u201e]+)+$/i.test(folder);
  return `pushd ${isPlain ? `"${folder}"` : shellWord(folder)}`;
}
