import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

export const SPEC = 'specs/001-login/tasks.md';

/** The check fails while there is a file `broken`. */
export const CONFIG =
  'checks: { test: test ! -f broken }\nflows: { default_flow: { checks: [test], every_item: true } }\n';

export const LOGIN = `# Tasks: Login

## Phase 1: Setup

- [ ] T001 [P] Create the user model
- [ ] T002 [P] Add the login endpoint
- [ ] T003 [P] Document the session cookie
`;

/** A project with this plan, which an agent has asked to track. */
export async function tracking(text: string | Buffer = LOGIN, file = SPEC, config = '') {
  const s = await serve(config, { files: { [file]: text } });
  const report = await s.call('manage_plan_documents', { operation: 'track', path: file });
  const read = (dir = s.project.dir) => readFileSync(path.join(dir, file), 'utf8');
  return {
    ...s,
    report,
    read,
    file: path.join(s.project.dir, file),
    edit(from: string | RegExp, to: string) {
      expect(read()).toMatch(from);
      s.project.write(file, read().replace(from, to));
    },
    async finish(...ids: string[]) {
      for (const id of ids) expect(await s.advance(id, 'complete')).toMatchObject({ applied: true });
    },
    titles: async () => (await s.call('query_items', { operation: 'search' })).items.map(({ title }) => title).sort(),
    status: async () => JSON.parse((await taskorch(s.project, ['status', '--json'])).stdout),
  };
}

export const tick = (text: string, ...starts: string[]): string =>
  starts.reduce((sofar, start) => sofar.replace(`[ ] ${start}`, `[x] ${start}`), text);

/** Each tool has its own letter for a tick. */
export const plainTicks = (text: string): string => text.replaceAll('[X]', '[x]');
