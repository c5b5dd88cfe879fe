import { spawn } from 'node:child_process';
import path from 'node:path';
import { launcherPath } from '../../plugin/project/installation.ts';
import type { Project } from './scratch.ts';

interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

interface Options {
  stdin?: string;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** Runs a program to its end, with exactly the given environment. */
export function run(command: string, args: string[], { stdin = '', env, cwd }: Options): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd, env });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    child.on('error', reject).on('close', (code) => resolve({ code, ...output }));
    // A program may exit without reading its input.
    child.stdin.on('error', () => {}).end(stdin);
  });
}

const within = (project: Project, { stdin, env, cwd = '.' }: Options): Options => ({
  stdin,
  env: { ...project.env, ...env },
  cwd: path.resolve(project.dir, cwd),
});

export const taskorch = (project: Project, args: string[], options: Options = {}): Promise<Outcome> =>
  run(process.execPath, [launcherPath, ...args], within(project, options));

/** Runs a command as a person would, answering its questions in order; then the input ends. Without colour. */
export function taskorchInTerminal(
  project: Project,
  args: string[],
  answers: string[] = [],
  options: Options = {},
): Promise<Outcome> {
  const env = { NO_COLOR: '1', TEST_ANSWERS: JSON.stringify(answers), ...options.env };
  const preload = path.join(import.meta.dirname, 'terminal.cjs');
  return run(process.execPath, ['--require', preload, launcherPath, ...args], within(project, { ...options, env }));
}
