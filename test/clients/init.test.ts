import { chmodSync, existsSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { parse as parseJson } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { expect, onTestFinished, test, vi } from 'vitest';
import { prepareClient } from '../../plugin/features/clients/set-up.ts';
import { taskorch } from '../support/cli.ts';
import { scratchFolder, scratchProject } from '../support/scratch.ts';
import { storeOf } from '../support/store-file.ts';

const DESKTOP = process.platform === 'darwin' ? 'Library/Application Support' : '.config';
const FILES = {
  cursor: '.cursor/mcp.json',
  codex: '.codex/config.toml',
  gemini: '.gemini/settings.json',
  vscode: '.vscode/mcp.json',
  'claude-desktop': `../home/${DESKTOP}/Claude/claude_desktop_config.json`,
};
const KEYS = { codex: 'mcp_servers', vscode: 'servers' };
const entryIn = (name, text) =>
  (name === 'codex' ? parseToml : parseJson)(text)[KEYS[name] ?? 'mcpServers']['task-orchestrator'];

function settings(name, content) {
  const project = scratchProject({ git: false, files: { [FILES[name]]: content } });
  vi.stubEnv('HOME', project.env.HOME);
  onTestFinished(() => vi.unstubAllEnvs());
  const setUp = () => prepareClient(name, { root: project.dir })();
  return { project, file: join(project.dir, FILES[name]), setUp };
}

test.each(['cursor', 'vscode', 'claude-desktop'])(
  'the entry for %s starts the server on this project from elsewhere',
  async (name) => {
    const project = scratchProject();
    expect((await taskorch(project, ['init', '--client', name])).code).toBe(0);
    const { command, args, env } = entryIn(name, readFileSync(join(project.dir, FILES[name]), 'utf8'));
    const client = new Client({ name: 'test', version: '1' });
    const launch = { command, args, cwd: scratchFolder(), env: { ...project.env, PATH: '', ...env } };
    await client.connect(new StdioClientTransport(launch));
    onTestFinished(() => client.close());
    await client.callTool({ name: 'manage_items', arguments: { operation: 'create', items: [{ title: 'A task' }] } });
    expect(existsSync(storeOf(project))).toBe(true);
  },
);

test.each([
  ['vscode', ''],
  ['vscode', '// only a comment'],
  ['vscode', '{}'],
  ['vscode', '{ // mine\r\n\t"servers": { /* none */ },\r\n\t"inputs": [1,2,],\r\n}'],
  ['cursor', '{"mcpServers":{"a":{}},"mcpServers":{"é":{"command":"x"}}}'],
  ['gemini', '{\n    // dark\n    "theme":   "x"\n}\n'],
  [
    'codex',
    '# mine\r\nmodel = "é"\r\nmcp_optional_startup_grace_ms = 1\r\n[mcp_servers.other]\r\ncommand = "x" # last',
  ],
])('%s settings %j gain one insertion, once, in any encoding', (name, before) => {
  for (const [mark, encoding] of [
    ['', 'utf8'],
    ['\ufeff', 'utf8'],
    ['\ufeff', 'utf16le'],
  ]) {
    const { file, setUp } = settings(name, Buffer.from(mark + before, encoding));
    expect(setUp().status).toBe('added');
    const saved = readFileSync(file, encoding);
    expect(saved.startsWith(mark)).toBe(true);
    const after = saved.slice(mark.length);
    let same = 0;
    while (same < before.length && before[same] === after[same]) same++;
    expect(after.endsWith(before.slice(same))).toBe(true);
    if (before.includes('\r')) expect(after).not.toMatch(/[^\r]\n/);
    expect(entryIn(name, after).args.at(-1)).toContain('mcp');
    expect(setUp().status).toBe('present');
    expect(readFileSync(file, encoding)).toBe(saved);
  }
});

test.each([
  ['cursor', '{\n"a": 1\n"b": 2}', 'mcp.json:3: not valid JSON (comma expected)'],
  ['cursor', '[]', 'mcp.json:1: the settings must be an object'],
  ['vscode', '{\n"servers": []}', 'mcp.json:2: "servers" must be an object'],
  ['gemini', '{"a": 1,\n}', 'settings.json:2: not valid JSON'],
  ['gemini', Buffer.from('{"a": "é"}', 'latin1'), 'Save it as UTF-8'],
  ['gemini', '{"hooks": {"BeforeTool": {}}}', '"BeforeTool" must be a list'],
  ['codex', 'a = 1\nb = = 2', 'config.toml:2: '],
  ['codex', 'a = 1\nmcp_servers = {}', 'config.toml:2: no table can be added'],
  ['codex', '[[mcp_servers]]\n', 'config.toml:1: no table can be added'],
])('%s settings are refused and left alone: %#', (name, content, message) => {
  const { file, setUp } = settings(name, content);
  expect(setUp).toThrow(message);
  expect(readFileSync(file)).toEqual(Buffer.from(content));
});

test('a linked, private file stays linked and private', () => {
  const { project, file } = settings('cursor', '{}');
  chmodSync(file, 0o600);
  project.write('.vscode/settings.json', '{}');
  const link = join(project.dir, FILES.vscode);
  symlinkSync(file, link);
  prepareClient('vscode', { root: project.dir })();
  expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o600]);
  expect(entryIn('vscode', readFileSync(file, 'utf8')).type).toBe('stdio');
});

test('a path that the client would take for a variable is refused', () => {
  expect(() => prepareClient('cursor', { root: join(scratchFolder(), `\${HOME}`) })).toThrow('as a variable');
});

test('a refusal leaves no config, and an existing config and entry are kept', async () => {
  const { project, file } = settings('cursor', '{');
  const config = join(project.dir, '.taskorchestrator/config.yaml');
  expect((await taskorch(project, ['init', '--client', 'curser'])).stderr).toContain('Choose one of: cursor');
  expect((await taskorch(project, ['init', '--client', 'cursor'])).stderr).toContain('mcp.json:1');
  expect(existsSync(config)).toBe(false);

  const mine = '{"mcpServers": {"task-orchestrator": {"command": "docker"}}}';
  project.write(file, mine);
  project.setConfig('# mine\n');
  const different = await taskorch(project, ['init', '--client', 'cursor']);
  expect(different).toMatchObject({ code: 1, stdout: expect.stringContaining('left as it is') });
  const env = { TASKORCH_DB: 'postgres://me:secret@localhost/tasks' };
  const { client } = JSON.parse((await taskorch(project, ['init', '--client', 'codex', '--json'], { env })).stdout);
  expect(client).toMatchObject({ status: 'added', entry: { env: { TASKORCH_DB: 'postgres://me@localhost/tasks' } } });
  expect([file, config].map((each) => readFileSync(each, 'utf8'))).toEqual([mine, '# mine\n']);
});
