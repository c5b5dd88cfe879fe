/** What a runner writes may name folders of its machine, which a reader elsewhere has no use for and should not learn. */
import { homedir } from 'node:os';
import { withoutPaths } from '../../features/report/discretion.ts';
import { packageRoot } from '../../project/installation.ts';

const WORD = String.raw`(?:'[^']*'|"[^"]*"|[^\s'"])+`;
const OUR_COMMAND = new RegExp(
  String.raw`\b(?:(?:cd|pushd) ${WORD} && (?:\w+=${WORD} )*)?node (?:'[^']*|"[^"]*|[^\s'"]*)launcher\.cjs['"]?`,
  'g',
);

/** Hides the paths in every text of a JSON value. Our own command then starts as it does on a PATH. */
export function pathless<T>(value: T): T {
  const hide = withoutPaths([packageRoot, homedir(), process.cwd()]);
  return JSON.parse(JSON.stringify(value), (_, part) =>
    typeof part === 'string' ? hide(part.replace(OUR_COMMAND, 'taskorch')) : part,
  );
}
