import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { ALLOW_RULE, prepareAllowRule } from '../../../features/clients/allow-rule.ts';
import { Fault } from '../../../rules/text/fault.ts';
import { oneLine } from '../../../rules/text/printable.ts';
import { confirm, print } from '../../terminal/terminal.ts';

interface Allowed {
  file: string;
  status: 'added' | 'present';
  line: string;
}

/** For the flag. Settings that can't be used are refused now; the function that is returned writes. */
export function prepareAllowTools(root: string): () => Allowed {
  const { file } = prepareAllowRule(root);
  return () => {
    // Read again, as a question may have waited for long.
    const { add } = prepareAllowRule(root);
    add?.();
    return add
      ? { file, status: 'added', line: `Added the allow rule ${ALLOW_RULE} to ${file}.` }
      : { file, status: 'present', line: `${file} allows the tools already.` };
  };
}

/** Asks a person who has Claude Code. It is only an offer, so settings that can't be used don't fail the command. */
export async function offerAllowTools(root: string): Promise<void> {
  if (!existsSync(process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude'))) return;
  try {
    const { file, add } = prepareAllowRule(root);
    if (!add) return;
    print(
      oneLine(`Claude Code asks before each call of these tools, unless ${file} allows them. Gates hold either way.`),
    );
    if (await confirm('Add the allow rule?')) print(oneLine(prepareAllowTools(root)().line));
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    print(oneLine(`The allow rule for Claude Code (init --allow-tools) was left out. ${error.message}`));
  }
}
