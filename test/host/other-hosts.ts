// Drives the real Codex, Gemini CLI and opencode, headless, with a scratch home, a dummy key, and nothing to reach but
// this test's own servers. Each finds taskorch only through what `init --client` wrote.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { pathWithoutNode } from '../support/bare-path.ts';
import { run } from '../support/cli.ts';
import { type Project, scratchFolder } from '../support/scratch.ts';
import { installed, nodeBinary } from './claude.ts';
import { chatCompletions, type Dialect, generateContent, responses } from './dialects.ts';
import { serve } from './loopback.ts';
import { mockModel, type OwnTools, type Scenario } from './player.ts';

interface Place {
  cwd: string;
  env: Record<string, string>;
}

interface Program extends OwnTools {
  dialect: Dialect;
  words(): string[];
  /** Writes the user's settings, as of one who has trusted the project. Returns more variables. */
  setUp(project: Project, url: string, place: Place): Promise<Record<string, string>>;
}

const inHome = (project: Project, file: string): string => path.join(project.env.HOME, file);
const codex = (): string[] => [nodeBinary(24), installed('.bin/codex')];

/** Codex skips a hook until its hash is on record. This records what a person's review would. */
async function trustCodexHooks(config: string, place: Place): Promise<void> {
  const [node, ...args] = codex();
  const server = spawn(node, [...args, 'app-server'], { ...place, stdio: ['pipe', 'pipe', 'ignore'] });
  onTestFinished(() => void server.kill());
  const closed = once(server, 'close');
  const requests = [
    { id: 1, method: 'initialize', params: { clientInfo: { name: 'test', version: '1' } } },
    { method: 'initialized' },
    { id: 2, method: 'hooks/list', params: { cwds: [place.cwd] } },
  ];
  server.stdin.write(requests.map((request) => `${JSON.stringify(request)}\n`).join(''));
  for await (const line of createInterface({ input: server.stdout })) {
    const { id, result } = JSON.parse(line);
    if (id !== 2) continue;
    for (const { key, currentHash } of result.data[0].hooks) {
      appendFileSync(config, `hooks.state.${JSON.stringify(key)}.trusted_hash = "${currentHash}"\n`);
    }
    server.stdin.end();
  }
  await closed;
}

export const PROGRAMS: Record<string, Program> = {
  codex: {
    dialect: responses,
    // Its sandbox needs privileges that a container may lack.
    words: () => [...codex(), 'exec', '--json', '--sandbox', 'danger-full-access', '-'],
    async setUp(project, url, place) {
      const config = inHome(project, '.codex/config.toml');
      const lines = [
        'model = "mock"',
        'model_provider = "mock"',
        'check_for_update_on_startup = false',
        'analytics.enabled = false',
        'feedback.enabled = false',
        'otel = { exporter = "none", metrics_exporter = "none" }',
        `model_providers.mock = { name = "mock", base_url = "${url}/v1", env_key = "MOCK_KEY", wire_api = "responses" }`,
        `projects.${JSON.stringify(project.dir)}.trust_level = "trusted"`,
      ];
      project.write(config, `${lines.join('\n')}\n`);
      await trustCodexHooks(config, place);
      return { MOCK_KEY: 'dummy' };
    },
    shell: (cmd) => ['exec_command', { cmd, yield_time_ms: 30_000 }],
    // Codex takes this for a call of its edit tool, which it offers by name only to models that it knows.
    write: (file, content) => [
      'exec_command',
      { cmd: `apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: ${file}\n+${content}\n*** End Patch\nEOF` },
    ],
  },
  gemini: {
    dialect: generateContent,
    words: () => [nodeBinary(24), installed('.bin/gemini'), '--output-format', 'json', '--approval-mode', 'yolo'],
    async setUp(project, url, { cwd }) {
      const settings = {
        security: { auth: { selectedType: 'gemini-api-key' } },
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        privacy: { usageStatisticsEnabled: false },
        telemetry: { enabled: false },
      };
      project.write(inHome(project, '.gemini/settings.json'), JSON.stringify(settings));
      project.write(inHome(project, '.gemini/trustedFolders.json'), JSON.stringify({ [cwd]: 'TRUST_FOLDER' }));
      return { GEMINI_API_KEY: 'dummy', GOOGLE_GEMINI_BASE_URL: url, GEMINI_MODEL: 'gemini-2.5-pro' };
    },
    shell: (command) => ['run_shell_command', { command }],
    write: (file_path, content) => ['write_file', { file_path, content }],
  },
  opencode: {
    dialect: chatCompletions,
    words: () => [installed(`opencode-${process.platform}-${process.arch}/bin/opencode`), 'run', '--format', 'json'],
    async setUp(project, url) {
      const options = { baseURL: `${url}/v1`, apiKey: 'dummy' };
      const provider = { mock: { npm: '@ai-sdk/openai-compatible', options, models: { mock: {} } } };
      const settings = {
        model: 'mock/mock',
        provider,
        enabled_providers: ['mock'],
        autoupdate: false,
        share: 'disabled',
      };
      project.write(inHome(project, '.config/opencode/opencode.json'), JSON.stringify(settings));
      return { OPENCODE_DISABLE_MODELS_FETCH: '1', OPENCODE_DISABLE_LSP_DOWNLOAD: '1', npm_config_offline: 'true' };
    },
    shell: (command) => ['bash', { command, description: 'A step' }],
    write: (filePath, content) => ['write', { filePath, content }],
  },
};

/** The variables with which a host reaches nothing but this test's own servers. */
export async function cutOff(): Promise<Record<string, string>> {
  const deadEnd = await serve((_request, response) => response.writeHead(403).end());
  const proxies = { HTTP_PROXY: deadEnd, HTTPS_PROXY: deadEnd, ALL_PROXY: deadEnd, NO_PROXY: '127.0.0.1' };
  return { TMPDIR: scratchFolder(), DO_NOT_TRACK: '1', ...proxies };
}

/** One run of a host in `cwd`, with `scenario` as the model. As from a desktop, it has none of the shell's variables. */
export async function converseIn(name: string, project: Project, cwd: string, scenario: Scenario): Promise<void> {
  const program = PROGRAMS[name];
  const model = mockModel(program.dialect, program, scenario);
  const { XDG_STATE_HOME: _, ...rest } = project.env;
  const env = { ...rest, PATH: pathWithoutNode(), ...(await cutOff()) };
  const more = await program.setUp(project, await serve(model.handle), { cwd, env });
  const [command, ...args] = program.words();
  const { code, stderr } = await run(command, args, { cwd, env: { ...env, ...more }, stdin: 'Go.' });
  await model.finish().catch((error) => {
    process.stderr.write(`${name} said:\n${stderr.slice(-3000)}\n`);
    throw error;
  });
  expect(code, stderr).toBe(0);
}
