/** What a runner writes may name folders of its machine, which a reader elsewhere has no use for and should not learn. */
import { homedir } from 'node:os';
import { packageRoot } from '../../project/installation.ts';
import { withoutPaths } from './discretion.ts';

const WORD = String.raw`(?:'[^']*'|"[^"]*"|[^\s'"])+`;
const OUR_COMMAND = new RegExp(
  String.raw`\b(?:(?:cd|pushd) ${WORD} && (?:\w+=${WORD} )*)?node (?:'[^']*|"[^"]*|[^\s'"]*)launcher\.cjs['"]?`,
  'g',
);

/** Hides the paths in every text of a JSON value. Our own command then starts as it does on a PATH. Paths in `workdir` become relative. */
export function pathless<T>(value: T, workdir = packageRoot): T {
  const hide = withoutPaths([workdir, packageRoot, homedir(), process.cwd()]);
  return JSON.parse(JSON.stringify(value), (_, part) =>
    typeof part === 'string' ? hide(part.replace(OUR_COMMAND, 'taskorch')) : part,
  );
}
