import { userInfo } from 'node:os';
import { oneLine } from '../../../rules/text/printable.ts';
import { Call } from '../../../work/call/call.ts';
import { Workspace } from '../../../work/call/workspace.ts';
import { inTerminal, print, printError } from '../../terminal/terminal.ts';
import type { Invocation } from './command.ts';

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no passwd entry.
    return process.env.USER || 'person';
  }
}

/** Runs a command that only a person may give. Without a terminal, it says how they can. */
export async function asPerson(
  name: string,
  { args, flags }: Invocation,
  work: (call: Call) => Promise<number>,
): Promise<number> {
  const workspace = new Workspace();
  try {
    const person = inTerminal();
    const call = await Call.begin(workspace, {
      person,
      actor: { id: userName(), kind: 'user' },
      cwd: process.cwd(),
      progress: (message) => print(oneLine(message)),
    });
    if (person) return await work(call);
    const valued = Object.entries(flags).flatMap(([flag, value]) =>
      typeof value === 'string' ? `--${flag}=${value}` : [],
    );
    const command = call.command(name, ...args, ...valued);
    printError(`Only a person can ${name}, so this needs a terminal. Run it in one:\n  ${command}`);
    return 1;
  } finally {
    await workspace.close();
  }
}
