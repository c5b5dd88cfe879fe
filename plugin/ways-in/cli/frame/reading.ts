import { invalid } from '../../../rules/text/fault.ts';
import { clip } from '../../../rules/text/text.ts';
import { Call, type Tx } from '../../../work/call/call.ts';
import { Workspace } from '../../../work/call/workspace.ts';
import type { Invocation } from './command.ts';

/** Reads the project in one transaction. It creates no store. */
export async function readProject<T>(work: (tx: Tx) => Promise<T>): Promise<T> {
  const workspace = new Workspace();
  try {
    const call = await Call.begin(workspace, { cwd: process.cwd() });
    return await call.read(work);
  } finally {
    await workspace.close();
  }
}

export function limitOf({ limit }: Invocation['flags'], usual: number): number {
  const given = String(limit ?? usual);
  if (!/^[1-9]\d{0,8}$/.test(given)) throw invalid(`--limit is "${clip(given, 40)}". Give a whole number from 1 up.`);
  return Number(given);
}
