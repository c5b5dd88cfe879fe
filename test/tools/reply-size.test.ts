import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

const title = 'Add input validation to the billing request handler';

test('the commonest replies stay within their tokens', async () => {
  const { raw, call } = await serve();
  async function within(most, tool, args) {
    const { content, structuredContent } = await raw(tool, args);
    expect(countTokens(content[0].text), content[0].text).toBeLessThanOrEqual(most);
    return structuredContent;
  }
  const { items } = await within(60, 'manage_items', { operation: 'create', items: [{ title }] });
  expect(JSON.stringify(await within(60, 'get_next_item', {}))).toContain(title);
  const { results } = await within(60, 'advance_item', { itemId: items[0].id, trigger: 'start' });
  expect(results[0].applied).toBe(true);

  await call('manage_items', { operation: 'create', items: Array(60).fill({ title }) });
  expect((await within(2200, 'query_items', { operation: 'search', limit: 50 })).items).toHaveLength(50);
});
