/** What makes a valid config promise less than it seems to. */

import { join } from 'node:path';
import { applySteps } from '../../config/edit/draft.ts';
import { settingsOf } from '../../config/edit/entry.ts';
import { styleOf } from '../../config/edit/render.ts';
import { stepsFor } from '../../config/edit/steps.ts';
import { parseConfig } from '../../config/parse.ts';
import { asYaml } from '../../config/text.ts';
import { TASKORCH } from '../../project/installation.ts';
import { findTestChecks } from '../../project/test-checks.ts';
import { testScriptOf } from '../../project/test-command.ts';
import type { Check, LoadedConfig } from '../../rules/model/config.ts';
import { Fault } from '../../rules/text/fault.ts';
import { exitCodeHider } from './exit-code.ts';
import { editsBetween, type LineEdit } from './line-edits.ts';
import { type Gap, gapsIn } from './protections.ts';

export interface Advice {
  detail: string;
  fix?: string;
  /** To be made in order, after those of the advice before. */
  edits?: LineEdit[];
}

function hiddenExitCode({ name, run, cwd }: Check, root: string): Advice[] {
  const script = /^(npm|pnpm|yarn)( run)? test$/.test(run.trim()) ? testScriptOf(join(root, cwd)) : undefined;
  const hider = exitCodeHider(script ?? run);
  if (!hider) return [];
  const place = script ? `the test script of ${join(cwd, 'package.json')}` : 'its command';
  const pipe = hider.startsWith('| ')
    ? " The output is kept anyway. To keep the pipe, use bash -o pipefail -c '...'."
    : '';
  return [
    {
      detail: `The check ${name} can pass when it should fail: "${hider}" in ${place} hides the exit code.`,
      fix: `Remove that part${hider.startsWith(';') ? ', or join it with &&' : ''}.${pipe}`,
    },
  ];
}

/** The text with the gap closed, in the file's own layout. Nothing is offered that would not load. */
function mended(original: string, file: string, { changes }: Gap): string | undefined {
  let text = original;
  try {
    for (const change of changes) {
      const steps =
        change === 'pin_gates' ? [{ path: [change], value: true }] : stepsFor(settingsOf(asYaml(text)), change).steps;
      text = applySteps(text, steps, styleOf(text, false)).text;
    }
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
  return parseConfig(Buffer.from(text), file).error ? undefined : text;
}

export function adviceOn({ config, file, text: saved = '' }: LoadedConfig, root: string): Advice[] {
  let text = saved;
  const gaps = gapsIn(config, findTestChecks(root).checks).map((gap): Advice => {
    const before = text;
    text = mended(before, file, gap) ?? before;
    if (text === before) return { detail: gap.detail, fix: gap.otherwise };
    const fix = `Edit the config as follows${gap.needsTrust ? `, then run ${TASKORCH} trust` : ''}.`;
    return { detail: gap.detail, fix, edits: editsBetween(before, text) };
  });
  return [...[...config.checks.values()].flatMap((check) => hiddenExitCode(check, root)), ...gaps];
}
