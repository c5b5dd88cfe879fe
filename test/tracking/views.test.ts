import { expect, test } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { LOGIN, SPEC, tick, tracking } from './plans.ts';

const shown = async (project, ...args: string[]) => (await taskorch(project, args)).stdout;

/** Runs the one command that a page offers. */
async function follow(project, page: string) {
  const offers = [...page.matchAll(/call complete_tree '(.*)'$/gm)];
  expect(offers).toHaveLength(1);
  await taskorch(project, ['call', 'complete_tree', offers[0]?.[1] ?? '']);
}

test("views give the plan's ids as they are now, and a claim comes with its command", async () => {
  const s = await tracking(tick(LOGIN, 'T001'));
  s.edit('T003', 'T007');
  const status = await shown(s.project, 'status');
  expect(status).toMatch(/└ T007 Document the session cookie/);
  expect(status).toMatch(/ Phase 1: Setup/);
  expect(await shown(s.project, 'next')).toContain('  T002 Add the login endpoint');
  expect(await shown(s.project, 'show', 'T001')).toMatch(
    /T001 Create the user model.*Plan line +ticked, not verified.*To verify .*complete_tree/s,
  );
  await follow(s.project, status);
  expect(await s.get('T001')).toMatchObject({ role: 'terminal' });
});

test('a brief has the id, the details and the story, and an import counts what came in as done', async () => {
  const plan = `${tick(LOGIN, 'T001')}\n## Phase 2: User Story 1 - Sign in\n\n- [ ] T014 [US1] Lock out\n  - after five tries\n`;
  const spec = '# Login\n\n### User Story 1 - Sign in (Priority: P1)\n\nA member signs in by email.\n';
  const project = scratchProject({ config: '', files: { [SPEC]: plan, 'specs/001-login/spec.md': spec } });
  expect(await shown(project, 'import', '--track')).toContain('; 1 task came in as done');
  expect(await shown(project, 'import', '--track')).not.toContain('came in');
  expect(await shown(project, 'call', 'get_context', '{"itemId":"T014","brief":true}')).toMatch(
    /T014 Lock out.*after five tries.*A member signs in by email/s,
  );
});

test('a replaced prd.json gives up its ids and its turn, and is said to have open items', async () => {
  const prd = (branchName: string, title: string) =>
    JSON.stringify({ branchName, userStories: [{ id: 'US-005', title, passes: false }] });
  const s = await tracking(prd('ralph/login', 'Log in'), 'prd.json');
  const old = await s.get('US-005');
  s.project.write('prd.json', prd('ralph/billing', 'Send invoices'));
  expect((await s.get('US-005')).title).toBe('Send invoices');
  expect((await s.status()).next).toMatchObject([{ planId: 'US-005', title: 'Send invoices' }]);
  expect(await shown(s.project, 'next', old.parentId)).toContain('US-005 Log in');
  expect(await shown(s.project, 'import', '--track')).toMatch(/held before has 1 open item.*complete_tree/);

  s.project.write('prd.json', prd('ralph/login', 'Log in'));
  expect([(await s.get('US-005')).id, (await s.status()).notInPlan]).toEqual([old.id, undefined]);

  s.project.write('prd.json', prd('ralph/billing', 'Send invoices'));
  await follow(s.project, await shown(s.project, 'status'));
  expect([(await s.get(old.id)).role, (await s.status()).notInPlan]).toEqual(['terminal', undefined]);
});

test('an open Kiro parent over ticked children is next, and does not wait for a person', async () => {
  const plan = '# Implementation Plan\n\n- [ ] 1. Windows\n  - [x] 1.1 Drag\n  - [x] 1.2 Resize\n';
  const project = scratchProject({ config: '', files: { '.kiro/specs/desk/tasks.md': plan } });
  await taskorch(project, ['import', '--track']);
  const status = JSON.parse(await shown(project, 'status', '--json'));
  expect(status).toMatchObject({ next: [{ planId: '1', title: 'Windows' }], waiting: [] });
});
