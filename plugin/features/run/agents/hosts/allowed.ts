/** The shell commands that an agent may run without asking, on a host that has such rules. */

import type { AgentRole } from '../../../../rules/model/run.ts';

const LOOKING = ['status', 'diff', 'log', 'show', 'blame', 'grep', 'ls-files', 'rev-parse'];
/** Not all of git: the branches, the stash, the settings and the remotes are shared with the person's checkout. */
const CHANGING = ['add', 'mv', 'rm', 'restore', 'commit'];

/** No host takes any of these characters for a pattern, a list or a quote. */
const PLAIN = /^\w[\w@%+=:./ -]*$|^\.\/[\w@%+=:./ -]+$/;

/** Hosts judge each command of a chain by itself. A script that is not plain words is left to `run_checks`. */
function stepsOf(script: string): string[] {
  const steps = script.split(/&&|\n/).flatMap((step) => step.trim() || []);
  return steps.every((step) => PLAIN.test(step)) ? steps : [];
}

/** Each allows itself with any further arguments. */
export function allowedCommands(role: AgentRole, checks: string[]): string[] {
  const git = [...LOOKING, ...(role === 'work' ? CHANGING : [])].map((verb) => `git ${verb}`);
  return [...new Set([...git, ...checks.flatMap(stepsOf)])];
}

/** What to allow so that a denied command runs: its program with up to two plain words, or else all of it. */
export function beginningOf(command: string): string {
  const whole = command.trim();
  return /[;&|<>$`\n]/.test(whole)
    ? whole
    : (/^[\w./-]+( [a-z][\w:./-]*(?= |$)){0,2}(?= |$)/.exec(whole)?.[0] ?? whole);
}
