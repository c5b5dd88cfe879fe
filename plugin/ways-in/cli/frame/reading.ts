import { keepInStep } from '../../../features/tracking/keep-in-step.ts';
import { invalid } from '../../../rules/text/fault.ts';
import { clip } from '../../../rules/text/text.ts';
import { Call, type Tx } from '../../../work/call/call.ts';
import { Workspace } from '../../../work/call/workspace.ts';
import type { Invocation } from './command.ts';

/** Opens the project of the current folder for as long as `work` runs. */
export async function withWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
  const workspace = new Workspace();
  return work(workspace).finally(() => workspace.close());
}

/** Reads the project in one transaction. It creates no store. */
export const readProject = <T>(work: (tx: Tx) => Promise<T>): Promise<T> =>
  withWorkspace(async (workspace) => {
    const call = await Call.begin(workspace, { cwd: process.cwd() });
    await keepInStep(call);
    return call.read(work);
  });

export function limitOf({ limit }: Invocation['flags'], usual: number): number {
  const given = String(limit ?? usual);
  if (!/^[1-9]\d{0,8}$/.test(given)) throw invalid(`--limit is "${clip(given, 40)}". Give a whole number from 1 up.`);
  return Number(given);
}
