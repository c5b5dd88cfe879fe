import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

test('the tool definitions are small, annotated and free of schema unions', async () => {
  const { client } = await serve();
  const { tools } = await client.listTools();
  expect(JSON.stringify(tools).length).toBeLessThanOrEqual(18_000);
  for (const { name, annotations, inputSchema, description } of tools) {
    expect(JSON.stringify(inputSchema), name).not.toMatch(/"(oneOf|anyOf|allOf)"/);
    expect(description.length, name).toBeGreaterThan(20);
    expect(annotations.readOnlyHint === true, name).toBe(/^(query|get|review)_/.test(name));
    expect('actor' in inputSchema.properties, name).toBe(!annotations.readOnlyHint);
  }
});
