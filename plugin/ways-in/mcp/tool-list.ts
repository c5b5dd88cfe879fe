/** Which tools a server lists. Every tool can be called, listed or not. */

import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { listing } from '../../tools/frame/tool.ts';
import { TOOLS } from '../../tools/registry.ts';

/** Enough to look, to make items or a config, and for the agents that file work: a subagent keeps the tools it began with. */
const TO_BEGIN = ['manage_items', 'query_items', 'create_work_tree', 'manage_notes', 'manage_schemas'];
const LOOK_EVERY_MS = 1000;
const RELISTING_MS = 1000;
const SETTLING_MS = 50;

/**
 * Lists every tool, or given `isInUse`, only a few until that holds. Returns what to run after each call:
 * whoever calls one tool has begun, and should have the rest before the next turn.
 */
export function listTools(server: Server, isInUse?: () => boolean): () => Promise<void> {
  let isShort = false;
  let isWhole = isInUse === undefined;
  let watch: NodeJS.Timeout | undefined;
  let onListed = (): void => {};
  let relisted: Promise<void> | undefined;

  async function lengthen(): Promise<void> {
    isWhole = true;
    if (!isShort) return relisted;
    isShort = false;
    clearInterval(watch);
    relisted = new Promise((resolve) => {
      onListed = () => setTimeout(resolve, SETTLING_MS);
      setTimeout(resolve, RELISTING_MS);
    });
    await server.sendToolListChanged().catch(() => undefined);
    return relisted;
  }

  if (isInUse) server.registerCapabilities({ tools: { listChanged: true } });
  server.setRequestHandler(ListToolsRequestSchema, () => {
    isWhole ||= isInUse?.() ?? true;
    isShort = !isWhole;
    // `taskorch init` or a checkout may bring the config, and neither calls this server.
    if (isShort) watch ??= setInterval(() => isInUse?.() && lengthen(), LOOK_EVERY_MS).unref();
    else clearInterval(watch);
    onListed();
    return { tools: TOOLS.filter(({ name }) => isWhole || TO_BEGIN.includes(name)).map(listing) };
  });
  return lengthen;
}
