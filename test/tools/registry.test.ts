import { expect, test } from 'vitest';
import { serve } from '../support/server.ts';

test('the tool definitions are small, annotated and free of schema unions', async () => {
  const { client } = await serve();
  const { tools } = await client.listTools();
  expect(tools).toHaveLength(20);
  expect(JSON.stringify(tools).length).toBeLessThanOrEqual(18_000);
  for (const { name, annotations, inputSchema, description } of tools) {
    expect(JSON.stringify(inputSchema), name).not.toMatch(/"(oneOf|anyOf|allOf)"/);
    expect(description.length, name).toBeGreaterThan(20);
    expect(annotations.readOnlyHint === true, name).toBe(/^(query|get|review)_/.test(name));
    expect('actor' in inputSchema.properties, name).toBe(!annotations.readOnlyHint);
  }
});

test('every argument is declared, and every object names its keys', async () => {
  const { client, error } = await serve();
  const { tools } = await client.listTools();
  // These hold the user's own keys, or the config file's. Only the host sets origin.
  const open = /^(metadata|properties|variables|definition|set|addNotes|updateNotes|origin)$/;
  const unexplained = (key, { items, type, properties, description }) => {
    if (items) return unexplained(key, items);
    if (properties) return Object.entries(properties).flatMap(([name, schema]) => unexplained(name, schema));
    return type === 'object' && !description && !open.test(key) ? [key] : [];
  };
  for (const { name, inputSchema } of tools) {
    expect(unexplained(name, inputSchema), name).toEqual([]);
    const { message } = await error(name, { zzz: 1 });
    expect(message, name).toContain(`Valid: ${Object.keys(inputSchema.properties).join(', ')}.`);
  }
  const declared = (tool) => JSON.stringify(tools.find(({ name }) => name === tool).inputSchema);
  expect(declared('manage_notes')).toContain('"ifModifiedAt"');
  expect(declared('claim_item')).toContain('"claimRef"');
  for (const tool of ['manage_plan_documents', 'manage_project_config']) expect(declared(tool)).toContain('"offset"');
});
