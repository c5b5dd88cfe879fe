import { userInfo } from 'node:os';
import { oneLine } from '../../../rules/text/printable.ts';
import { Call } from '../../../work/call/call.ts';
import { inTerminal, needsTerminal, print } from '../../terminal/terminal.ts';
import type { Invocation, Run } from './command.ts';
import { withWorkspace } from './reading.ts';

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no passwd entry.
    return process.env.USER || 'person';
  }
}

/** Makes a command that only a person may give. Without a terminal, it says how they can. */
export function asPerson(name: string, work: (call: Call, invocation: Invocation) => Promise<number>): Run {
  return ({ args, flags }) =>
    withWorkspace(async (workspace) => {
      const person = inTerminal();
      const call = await Call.begin(workspace, {
        person,
        actor: { id: userName(), kind: 'user' },
        cwd: process.cwd(),
        progress: (message) => print(oneLine(message)),
      });
      if (person) return work(call, { args, flags });
      const valued = Object.entries(flags).flatMap(([flag, value]) =>
        typeof value === 'string' ? `--${flag}=${value}` : [],
      );
      return needsTerminal(name, call.command(name, ...args, ...valued));
    });
}
