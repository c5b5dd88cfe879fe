import { dryRun } from '../../../../features/run/dry-run.ts';
import { type RunResult, runPlan } from '../../../../features/run/run.ts';
import { type RunOptions, USUAL } from '../../../../features/run/sitting/options.ts';
import { TASKORCH } from '../../../../project/installation.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { shellWord } from '../../../../rules/text/printable.ts';
import { clip } from '../../../../rules/text/text.ts';
import type { Workspace } from '../../../../work/call/workspace.ts';
import { watchRun } from '../../../terminal/run-screen.ts';
import { print, printJson, STOP_SIGNALS } from '../../../terminal/terminal.ts';
import type { Invocation, Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';
import { dryRunPage } from '../../pages/dry-run.ts';
import { runSummary } from '../../pages/run-summary.ts';

const MOST_PARALLEL = 64;

const wordsOf = (flags: Invocation['flags']): string[] =>
  Object.entries(flags).flatMap(([name, value]) => {
    if (name === 'json') return [];
    return typeof value === 'string' ? [`--${name}`, value] : [`--${name}`];
  });

function optionsOf({ args: [ref], flags }: Invocation): RunOptions {
  const numberOf = (name: string, form: RegExp, wanted: string): number | undefined => {
    const given = flags[name]?.toString();
    if (given !== undefined && !(form.test(given) && Number(given) > 0))
      throw invalid(`--${name} is "${clip(given, 40)}". Give ${wanted}.`);
    return given === undefined ? undefined : Number(given);
  };
  const count = (name: string) => numberOf(name, /^\d{1,9}$/, 'a whole number from 1 up');
  const amount = (name: string) => numberOf(name, /^\d{0,9}\.?\d{1,9}$/, 'a number above 0, such as 20 or 0.5');
  const parallel = count('parallel') ?? USUAL.parallel;
  if (parallel > MOST_PARALLEL)
    throw invalid(`--parallel is ${parallel}. At most ${MOST_PARALLEL} agents run at once.`);
  return {
    ref,
    agent: flags.agent?.toString(),
    agentCommand: flags['agent-command']?.toString(),
    parallel,
    maxAttempts: count('max-attempts') ?? USUAL.maxAttempts,
    maxItems: count('max-items'),
    maxMinutes: amount('max-minutes'),
    maxCost: amount('max-cost'),
    itemMinutes: amount('item-minutes') ?? USUAL.itemMinutes,
    pr: flags.pr === true,
    // An agent's command may hold a key, and the store is shared and exported.
    flags: wordsOf(flags['agent-command'] ? { ...flags, 'agent-command': 'COMMAND' } : flags),
    firstRetryMs: Number(process.env.TASKORCH_RETRY_MS) || USUAL.firstRetryMs,
  };
}

async function watched(workspace: Workspace, options: RunOptions, stream: NodeJS.WriteStream): Promise<RunResult> {
  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  const watcher = watchRun(stream);
  return runPlan(workspace, options, watcher, interrupt.signal).finally(() => {
    watcher.close();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  });
}

function printResult({ record, done, blocked, waiting, remaining, pullRequest }: RunResult): void {
  const ids = (list: { itemId: string }[]): string[] => list.map(({ itemId }) => itemId);
  printJson({
    branch: record.branch,
    done: ids(done),
    blocked: ids(blocked),
    waiting: ids(waiting),
    remaining: ids(remaining),
    stoppedBy: record.stoppedBy ?? null,
    stopReason: record.stopReason,
    cost: record.cost,
    pullRequest,
  });
}

export const run: Run = async (invocation) => {
  const options = optionsOf(invocation);
  const { json, 'dry-run': isDry } = invocation.flags;
  return withWorkspace(async (workspace) => {
    if (isDry) {
      const plan = await dryRun(workspace, options);
      if (json) printJson(plan);
      else print(dryRunPage(plan).join('\n'));
      return 0;
    }
    // With --json, stdout holds nothing else.
    const stream = json ? process.stderr : process.stdout;
    const result = await watched(workspace, options, stream);
    const command = (...args: string[]): string => [TASKORCH, ...args.map(shellWord)].join(' ');
    const summary = runSummary({ ...result.record, flags: wordsOf(invocation.flags) }, command, result);
    stream.write(`${[...summary, ...(result.pullRequest ? [result.pullRequest] : [])].join('\n')}\n`);
    if (json) printResult(result);
    return result.isSuccess ? 0 : 1;
  });
};
