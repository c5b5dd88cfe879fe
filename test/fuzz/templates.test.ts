// biome-ignore-all lint/suspicious/noTemplateCurlyInString: templates name their variables this way
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { damaged, mistyped, runs } from './generators.ts';
import { fuzzedProject } from './project.ts';

const TEMPLATE = {
  id: 'shop',
  variables: [
    { name: 'n', type: 'string', required: true },
    { name: 'sizes', type: 'array', default: [1, 2] },
  ],
  tasks: [
    { path: 'top', title: '${n}', description: 'Open ${n}', metadata: { tags: ['s${sizes}'], complexity: 3 } },
    { path: 'top/${n}', title: 'Rent', itemType: 'planned', notes: [{ key: 'plan', body: '${sizes}' }] },
    {
      path: 'top/fix',
      title: 'Fix',
      dependencies: ['top/${n}'],
      metadata: { templateRef: { template: 'bug-investigation', variables: { name: '${n}' } } },
    },
  ],
};
const VARIABLES = { n: 'kiosk', sizes: [3] };

test('a damaged template makes a sound tree or is explained', async () => {
  const { call, project, isSound } = await fuzzedProject();
  const make = (text, variables) => {
    project.write('.taskorchestrator/templates/shop.yaml', text);
    return call('create_work_tree', { template: 'shop', variables });
  };
  expect((await make(stringify(TEMPLATE), VARIABLES)).error).toBeUndefined();
  const texts = fc.oneof(damaged(TEMPLATE).map(JSON.stringify), mistyped(stringify(TEMPLATE)));
  for (const text of fc.sample(texts, runs(70))) await make(text, VARIABLES);
  for (const variables of fc.sample(damaged(VARIABLES), runs(20))) await make(stringify(TEMPLATE), variables);
  await isSound();
});
