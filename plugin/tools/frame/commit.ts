import { invalid } from '../../rules/text/fault.ts';
import { type Arg, name } from './args.ts';

/** A whole hash: a server with no repository can't resolve a branch or a prefix. */
export const commitArg: Arg<string> = {
  schema: name.schema,
  parse(value, path) {
    const given = name.parse(value, path).toLowerCase();
    if (/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(given)) return given;
    throw invalid(`${path} must be a full commit hash, as \`git rev-parse HEAD\` prints it.`);
  },
};
