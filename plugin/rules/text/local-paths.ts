/** What a runner writes may name folders of its machine, which a reader elsewhere has no use for and should not learn. */

const WORD = String.raw`(?:'[^']*'|"[^"]*"|[^\s'"])+`;
const OUR_COMMAND = new RegExp(
  String.raw`\b(?:(?:cd|pushd) ${WORD} && (?:\w+=${WORD} )*)?node (?:'[^']*|"[^"]*|[^\s'"]*)launcher\.cjs['"]?`,
  'g',
);
const ROOT = String.raw`(?:file://|[a-z]:(?=[\\/])|~(?=/))?[\\/](?![\\/])`;
const QUOTED = new RegExp(String.raw`(?<=['"])${ROOT}[^'"\n]*[\\/](?=[^'"\n\\/]*['"])`, 'gi');
const BARE = new RegExp(String.raw`(?<=^|[\s(\[<='"\x60,]|\w:(?!//))${ROOT}[^\s'"]*[\\/]`, 'gi');

/** Of an absolute path only the last name stays, and our own command starts as it does on a PATH. */
export const withoutLocalPaths = (text: string): string =>
  text.replace(OUR_COMMAND, 'taskorch').replace(QUOTED, '…/').replace(BARE, '…/');

/** The same for every text in a JSON value. */
export const pathless = <T>(value: T): T =>
  JSON.parse(JSON.stringify(value), (_, part) => (typeof part === 'string' ? withoutLocalPaths(part) : part));
