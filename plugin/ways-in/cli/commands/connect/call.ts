import { text } from 'node:stream/consumers';
import { isRecord, parseArguments } from '../../../../rules/model/freeform.ts';
import { invalid, messageOf } from '../../../../rules/text/fault.ts';
import { failure, invoke, type Outcome } from '../../../../tools/invoke.ts';
import { printJson } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';

function exitCode(tool: string, { reply, error }: Outcome): number {
  if (error) return error.code === 'VALIDATION_ERROR' ? 2 : 1;
  const { failed, gateFailures } = isRecord(reply.summary) ? reply.summary : reply;
  const failedCheck =
    tool === 'run_checks' &&
    Array.isArray(reply.checks) &&
    reply.checks.some((check) => isRecord(check) && 'status' in check && check.status !== 'passed');
  return failed || gateFailures || failedCheck ? 1 : 0;
}

async function outcomeOf(tool: string, json: string): Promise<Outcome> {
  let input: unknown;
  try {
    input = parseArguments((json === '-' ? await text(process.stdin) : json).replace(/^\ufeff/, ''));
  } catch (error) {
    return failure(
      invalid(
        `The arguments are not JSON (${messageOf(error)}). Put one JSON object in single quotes, or pass - and pipe it in.`,
      ),
    );
  }
  const progress = (message: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`${message}\n`);
  };
  return withWorkspace((workspace) => invoke(workspace, tool, input, { cwd: process.cwd(), progress }));
}

export const run: Run = async ({ args: [tool = '', json = '{}'] }) => {
  const outcome = await outcomeOf(tool, json);
  printJson(outcome.reply);
  return exitCode(tool, outcome);
};
