import { chmodSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { chooseAgent } from '../../../plugin/features/run/agents/choose.ts';
import { packageRoot } from '../../../plugin/project/installation.ts';
import { agentsProject } from './project.ts';

const CONFIG = 'checks: { unit: npm test }\nrunners: { mine: ./agent.sh }\n';

async function having(...programs: string[]) {
  const project = await agentsProject(CONFIG);
  for (const name of programs) {
    project.write(`../programs/${name}`, '#!/bin/sh\n');
    chmodSync(path.join(project.dir, '../programs', name), 0o755);
  }
  vi.stubEnv('PATH', path.join(project.dir, '../programs'));
  return project;
}

test('the default is the only agent that is installed', async () => {
  expect(chooseAgent((await having('codex')).call, {})).toMatchObject({ name: 'codex', reportsCost: false });
  const { call } = await having();
  expect(() => chooseAgent(call, {})).toThrow(/No agent is on the PATH.*mine.*--agent-command/);
  expect(() => chooseAgent(call, { agent: 'claude' })).toThrow('`claude` is not on the PATH');
  expect(() => chooseAgent(call, { agent: 'cluade' })).toThrow(/Did you mean.*claude/);
  expect(() => chooseAgent(call, { agent: 'claude', agentCommand: 'x' })).toThrow('not both');
  expect(() => chooseAgent(call, { agentCommand: ' ' })).toThrow('is empty');
});

test("the repository's commands need trust, no sandbox is turned off, and a dry run writes nothing", async () => {
  const hosts = ['claude', 'codex', 'gemini', 'opencode'];
  const { call, env } = await having(...hosts);
  const lineOf = (agent: string) => chooseAgent(call, { agent }).commandLine();
  expect(() => chooseAgent(call, {})).toThrow('Choose one with --agent: claude, codex, gemini, opencode, mine.');
  expect(() => lineOf('mine')).toThrow(/No person has trusted.* trust$/);
  expect(lineOf('claude')).not.toContain('npm test');
  vi.stubEnv('TASKORCH_TRUST', '1');
  expect(lineOf('mine')).toBe('./agent.sh');
  expect(lineOf('claude')).toContain('Bash(npm test *)');
  for (const host of hosts) expect(lineOf(host)).not.toMatch(/danger|bypass|yolo|--auto\b/i);
  expect(existsSync(path.join(env.HOME, 'data'))).toBe(false);
});

test('zx is loaded by `run` alone, and its licence is shipped', () => {
  const dist = path.join(packageRoot, 'dist');
  const read = (name: string) => readFileSync(path.join(dist, name), 'utf8');
  const required = (name: string, pattern: RegExp) => [...read(name).matchAll(pattern)].map(([, file]) => file);
  const ANY = /(?<!\.)require\(\s*"\.\/([\w.-]+\.cjs)"/g;
  /** All that an entry can load, now or later. */
  function reach(entry: string, isLeftOut = (_name: string) => false): string[] {
    const found = new Set([entry]);
    for (const name of found) for (const next of required(name, ANY)) if (!isLeftOut(next)) found.add(next);
    return [...found];
  }
  const hasZx = (name: string) => read(name).includes('google.github.io/zx');
  const isRunCommand = (name: string) => /^run-/.test(name) && required('cli.cjs', ANY).includes(name);
  expect(reach('cli.cjs').some(hasZx)).toBe(true);
  expect(reach('cli.cjs', isRunCommand).filter(hasZx)).toEqual([]);
  expect(reach('hook.cjs').filter(hasZx)).toEqual([]);
  expect(read('THIRD-PARTY-NOTICES.txt')).toMatch(/^zx \S+ \(Apache-2\.0\)/m);
});
