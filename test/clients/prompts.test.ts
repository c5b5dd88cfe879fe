import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { launcherPath, packageRoot } from '../../plugin/project/installation.ts';
import { serve } from '../support/server.ts';

test('every skill is a prompt, with the user’s words as typed and its references as resources', async () => {
  const { client } = await serve();
  const { prompts } = await client.listPrompts();
  expect(prompts.map(({ name }) => name)).toEqual(readdirSync(join(packageRoot, 'skills')).sort());
  const words = `$& $ARGUMENTS \${CLAUDE_PLUGIN_ROOT}`;
  for (const { name, description } of prompts) {
    const { text } = (await client.getPrompt({ name, arguments: { arguments: words } })).messages[0].content;
    expect(description, name).toBeTruthy();
    expect(text).toContain(words);
    expect(text).toContain(join(packageRoot, 'skills', name));
    expect(text.replaceAll(words, '')).not.toMatch(/^---|\$ARGUMENTS|\$\{CLAUDE_(PLUGIN_ROOT|SKILL_DIR)/);
  }
  const { resources } = await client.listResources();
  expect(resources.length).toBeGreaterThan(0);
  for (const { uri } of resources) expect((await client.readResource({ uri })).contents[0].text).toBeTruthy();

  await expect(client.readResource({ uri: pathToFileURL(launcherPath).href })).rejects.toThrow('Unknown resource');
  await expect(client.getPrompt({ name: '../skills' })).rejects.toThrow('Choose one of');
  const long = { name: prompts[0].name, arguments: { arguments: 'x'.repeat(40_000) } };
  await expect(client.getPrompt(long)).rejects.toThrow('Put the text in a file');
});

test('started by the plugin, the server offers only tools', async () => {
  const { client } = await serve(undefined, { env: { CLAUDE_PLUGIN_ROOT: packageRoot } });
  expect(client.getServerCapabilities()).toEqual({ tools: {} });
});
