import { isRecord } from '../../rules/model/freeform.ts';
import { type Grant, requireScope, requireWholeProject } from '../../rules/model/grant.ts';

/** These read the server's files, where an export or another root's work may lie. */
const FILE_ARGS = ['bodyFromFile', 'workdir', 'path'];

/** Refuses a tool call that a token does not allow, whatever items it names. */
export function permit(grant: Grant, tool: string, args: object, writes: boolean): void {
  const changesConfig = writes && tool === 'manage_schemas';
  if (changesConfig) requireScope(grant, 'person');
  else if (writes) requireScope(grant, 'agent', 'person');
  if (!grant.roots) return;
  if (changesConfig) requireWholeProject(grant, 'A change to the config file');
  if (tool === 'autopilot') requireWholeProject(grant, "autopilot works in the server's checkout, so it");
  const entries = [args, ...Object.values(args).filter(Array.isArray).flat()].filter(isRecord);
  for (const arg of FILE_ARGS) {
    if (entries.some((entry) => entry[arg] !== undefined))
      requireWholeProject(grant, `${arg} reaches the server's files, so it`);
  }
}
