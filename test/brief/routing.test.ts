import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const FILE = '.taskorchestrator/agent-mapping.yaml';
const CONFIG = `
agents: { frontend: painter }
traits:
  risky: { dispatch: { work: { agent: veteran } } }
  anyone: { dispatch: { work: { agent: null } } }
`;
const MAPPING = `
tagMappings:
  - { task_tags: [backend, http, frontend], agent: plumber }
  - { task_tags: [database, Index], agent: archivist }
tagPriority: [database, backend]
`;

test('a trait wins, then agents, then the v2 mapping, and a broken mapping only warns', async () => {
  const s = await serve(CONFIG, { files: { [FILE]: MAPPING } });
  const routed = async (fields) => s.call('get_context', { itemId: await s.create(fields), brief: true });
  for (const [fields, agent] of [
    [{ tags: 'frontend', traits: 'risky' }, 'veteran'],
    [{ tags: 'http', traits: 'anyone' }, 'implementer'],
    [{ tags: 'frontend' }, 'painter'],
    [{ tags: 'HTTP' }, 'plumber'],
    [{ tags: 'http,index' }, 'archivist'],
    [{ tags: 'other' }, 'implementer'],
  ]) {
    const { agent: chosen, warnings } = await routed(fields);
    expect({ fields, chosen, warnings }).toEqual({ fields, chosen: agent });
  }

  s.project.write(FILE, Buffer.from(`\ufeff${MAPPING.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect((await routed({ tags: 'http' })).agent).toBe('plumber');
  for (const broken of ['tagMappings: [', 'tagMappings: 3', 'tagMappings: [{ agent: x }]', 'a: *b']) {
    s.project.write(FILE, broken);
    expect(await routed({ tags: 'http' })).toMatchObject({
      agent: 'implementer',
      warnings: [expect.stringContaining(FILE)],
    });
  }
  expect((await s.call('review_work', { operation: 'plan', itemId: await s.create() })).warning).toContain(FILE);
});
