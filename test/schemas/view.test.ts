import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const CONFIG = `
checks: { test: "npm test \\e[2J -- ${'--long-flag '.repeat(12)}" }
work_item_schemas:
  bug:
    default_traits: [audited]
    notes:
      - { key: cause, role: queue, required: true, guidance: Name the line., mustInclude: [Cause] }
      - { key: links, role: queue }
  ${'long-name-'.repeat(9)}: { lifecycle: auto-reopen }
traits:
  audited:
    dispatch: { work: { agent: null, model: small } }
    notes: [{ key: verdict, role: review, required: true, skill: review-quality }]
auditing: { enabled: true, verifier: { type: jwks, jwks_path: keys.json } }
`;

const BROKEN = `work_item_schemas:
  bug:
    checks: [lint]
    lifecycle: auto
    lifecycle: manual
    notes:
      - { key: cause, role: reveiw, skill: review }
`;

const schemas = (project, ...args) => taskorch(project, ['schemas', ...args]);

test('tables fit 80 columns, and a name shows one schema in full', async () => {
  const project = scratchProject({ config: CONFIG });
  const [all, one, json, clean, unknown] = await Promise.all(
    [[], ['bug'], ['--json'], ['validate'], ['view', 'bgu']].map((args) => schemas(project, ...args)),
  );
  expect(all.stdout).toMatch(/^bug +auto +2 \(1 req\) +0 +0 +2$/m);
  expect(all.stdout).toMatch(/^audited .* review-quality$/m);
  expect(all.stdout).not.toContain('\x1b');
  expect((all.stdout + one.stdout).split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(one.stdout).toMatch(/cause \(queue, required\).*Name the line\..*verdict \(review, required\)/s);
  expect(one.stdout).toContain('work (agent any, model small)');
  expect(JSON.parse(json.stdout).authentication).toMatchObject({
    enabled: true,
    verifier: 'jwks',
    keySource: 'jwks_path: keys.json',
  });
  expect(clean).toMatchObject({ code: 0, stdout: 'Valid: 2 schemas, 1 trait, 3 notes.\n' });
  expect(unknown).toMatchObject({ code: 1, stderr: expect.stringContaining('Did you mean "bug"?') });
});

test('one reading of a broken file gives problems of every kind', async () => {
  const project = scratchProject({ config: BROKEN });
  const [json, view] = await Promise.all([schemas(project, 'validate', '--json'), schemas(project)]);
  const { valid, problems } = JSON.parse(json.stdout);
  expect([json.code, view.code, valid]).toEqual([1, 1, false]);
  expect(problems.map(({ severity, line }) => `${severity} ${line}`)).toEqual([
    'error 3',
    'error 5',
    'error 7',
    'warning 7',
  ]);
  expect(problems[3].message).toContain('built-in');
  expect(view.stdout).toContain('config.yaml:5:5: error');
});

test('with no file it says so and creates nothing', async () => {
  const project = scratchProject();
  for (const outcome of await Promise.all([schemas(project), schemas(project, 'validate')]))
    expect(outcome).toMatchObject({ code: 0, stdout: expect.stringContaining('no config file') });
  expect(existsSync(join(project.dir, '.taskorchestrator'))).toBe(false);
});
