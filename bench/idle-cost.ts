// What the plugin adds to each request in a project that does not use it, measured on the real Claude Code.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { parseArgs, promisify } from 'node:util';
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';

type Content = { text?: string }[] | string;

interface Request {
  system: Content;
  messages: { content: Content }[];
  tools?: { defer_loading?: boolean }[];
}

interface Setting {
  withPlugin: boolean;
  search: boolean;
  inUse?: boolean;
}

const { values } = parseArgs({
  options: {
    plugin: { type: 'string', default: '.' },
    claude: { type: 'string', default: 'test/host/node_modules/.bin/claude' },
  },
});
const [plugin, claude] = [path.resolve(values.plugin), path.resolve(values.claude)];
if (!existsSync(claude)) {
  console.error(`${claude} is missing. Run "npm ci --prefix test/host", or give --claude.`);
  process.exit(2);
}

const textOf = (content: Content): string =>
  typeof content === 'string' ? content : content.map(({ text }) => text).join('\n');

/** A deferred definition is sent, but the model is not shown it. */
const tokensOf = ({ system, messages, tools = [] }: Request): number =>
  countTokens([system, ...messages.map(({ content }) => content)].map(textOf).join('\n')) +
  countTokens(JSON.stringify(tools.filter((tool) => !tool.defer_loading)));

const scratch = mkdtempSync(path.join(tmpdir(), 'taskorch-idle-'));

/** The tokens of a conversation's first request, which a server on loopback takes and refuses. */
async function firstRequest({ withPlugin, search, inUse }: Setting): Promise<number> {
  const [home, project] = [path.join(scratch, 'home'), path.join(scratch, 'project')];
  for (const folder of [home, project]) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
  }
  const env = { PATH: `${path.dirname(process.execPath)}:/usr/bin:/bin`, HOME: home };
  execFileSync('git', ['init', '-q'], { cwd: project, env });
  if (inUse) {
    mkdirSync(path.join(project, '.taskorchestrator'));
    writeFileSync(path.join(project, '.taskorchestrator/config.yaml'), '');
    writeFileSync(path.join(project, '.git/info/exclude'), '.taskorchestrator\n');
  }
  let first: Request | undefined;
  const api = createServer(async (request, response) => {
    const body = (await json(request).catch(() => undefined)) as Request | undefined;
    if (body?.tools?.length && !request.url?.includes('count_tokens')) first ??= body;
    response.writeHead(400).end();
  }).listen(0, '127.0.0.1');
  await once(api, 'listening');
  const { port } = api.address() as AddressInfo;
  const running = promisify(execFile)(claude, ['-p', 'Hello.', ...(withPlugin ? ['--plugin-dir', plugin] : [])], {
    cwd: project,
    timeout: 60_000,
    env: {
      ...env,
      ANTHROPIC_API_KEY: 'dummy',
      ANTHROPIC_BASE_URL: `http://127.0.0.1:${port}`,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      ENABLE_TOOL_SEARCH: String(search),
    },
  });
  running.child.stdin?.end();
  const ending = await running.catch((error) => error);
  api.close();
  if (!first) throw new Error(`Claude Code sent no request: ${ending.stderr}`);
  if (withPlugin && !JSON.stringify(first).includes('## plugin:task-orchestrator'))
    throw new Error("The plugin's server was not up for the first request. Build it, and run this again.");
  return tokensOf(first);
}

try {
  console.log('| tool search | project | tokens added |\n|---|---|---|');
  for (const search of [true, false]) {
    const without = await firstRequest({ withPlugin: false, search });
    for (const inUse of [false, true]) {
      const added = (await firstRequest({ withPlugin: true, search, inUse })) - without;
      console.log(`| ${search ? 'on' : 'off'} | ${inUse ? 'has a config' : 'does not use it'} | ${added} |`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
