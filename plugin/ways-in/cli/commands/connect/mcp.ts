import { setTimeout as sleep } from 'node:timers/promises';
import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { locate } from '../../../../project/locate.ts';
import { invoke } from '../../../../tools/invoke.ts';
import { Workspace } from '../../../../work/call/workspace.ts';
import { hasStoreOrConfig, projectOf } from '../../../hooks/conversation/project.ts';
import { createServer } from '../../../mcp/server.ts';
import type { Run } from '../../frame/command.ts';

const ROOTS_WAIT_MS = 3000;

/** How long calls that are under way get to answer once stdin has closed, as when requests are piped in. */
const LAST_CALLS_MS = 500;

/** Claude Code's 120 s, less the time that a request may take to reach us. */
const BACKGROUND_MS = 118_000;

async function rootsOf(server: Server): Promise<string[]> {
  if (process.env.CLAUDE_PROJECT_DIR || !server.getClientCapabilities()?.roots) return [];
  try {
    const { roots } = await server.listRoots(undefined, { timeout: ROOTS_WAIT_MS });
    return roots.map(({ uri }) => uri);
  } catch {
    return [];
  }
}

/**
 * By default V8 lets a busy process's heap grow to several times what it holds: some 30 MiB here, for no gain in speed.
 * Not for the start: once a flag has changed, Node can't use the compiled code of its own modules.
 */
async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
  setFlagsFromString('--optimize-for-size');
}

function isInUse(): boolean {
  try {
    const location = projectOf({});
    return location !== undefined && hasStoreOrConfig(location);
  } catch {
    // A project in trouble is one that uses us, and its tools say what is wrong.
    return true;
  }
}

export const run: Run = async ({ flags }) => {
  // A teammate keeps the tools that its lead had when the turn began, so a short list could leave it unable to finish.
  const isLazy = flags['lazy-tools'] && !process.env.CLAUDE_CODE_EXPERIMENTAL_AGENT_TEAMS;
  let opened: Promise<Workspace> | undefined;
  const underWay = new Set<Promise<unknown>>();
  const server: Server = createServer(
    (name, input, channel) => {
      opened ??= Promise.all([rootsOf(server), keepHeapSmall()]).then(
        ([clientRoots]) => new Workspace(() => locate({ clientRoots })),
      );
      const began = Date.now();
      const outcome = opened.then(async (workspace) => {
        const answered = await invoke(workspace, name, input, { ...channel, takesOrigin: true });
        const isUnseen = server.getClientVersion()?.name === 'claude-code' && Date.now() - began >= BACKGROUND_MS;
        if (!isUnseen || answered.error || channel.signal?.aborted) return answered;
        const { withCascadesFollowed } = await import('../../../mcp/background.ts');
        // The move is made, and its reply must arrive whatever becomes of the cascade.
        return withCascadesFollowed(answered, workspace.location.root, channel).catch(() => answered);
      });
      underWay.add(outcome);
      return outcome.finally(() => underWay.delete(outcome));
    },
    isLazy ? isInUse : undefined,
  );
  await server.connect(new StdioServerTransport());
  await new Promise((resolve) => {
    process.stdin.once('end', resolve).once('close', resolve);
    server.onclose = () => resolve(undefined);
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, resolve);
  });
  await sleep(0);
  await Promise.race([Promise.all(underWay), sleep(LAST_CALLS_MS)]);
  await sleep(0);
  await server.close();
  await (await opened)?.close();
  await new Promise((resolve) => process.stdout.write('', resolve));
  process.exit(0);
};
