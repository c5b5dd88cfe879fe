import manifest from '../../../../package.json' with { type: 'json' };
import type { Scope } from '../../../rules/model/grant.ts';
import { API, type Route } from '../exchange.ts';
import { errorBody } from './reply.ts';
import { v3Route } from './route.ts';

const NAME = 'taskorch';
const VERSIONS = { version: manifest.version, apiVersion: 'v1' };
const OF_WRITERS = ['read', 'write-items', 'write-notes', 'advance', 'manage-dependencies', 'write-config'];

/** A scope in v3's words. */
const CAPABILITIES: Record<Scope, string[]> = {
  read: ['read'],
  attest: ['read'],
  agent: OF_WRITERS,
  person: [...OF_WRITERS, 'admin'],
};

export const SERVICE_ROUTES: Route[] = [
  v3Route('GET', '/info', "The server's version, and what the token may do", {
    run: async ({ loaded }, { c }) => ({
      body: {
        serverName: NAME,
        ...VERSIONS,
        capabilities: CAPABILITIES[c.var.grant.scope],
        claimModeAvailable: true,
        actorAuthenticationEnabled: loaded.config.actors.required,
      },
    }),
  }),
  {
    method: 'GET',
    path: '/.well-known/mcp-task-orchestrator.json',
    summary: 'Where the API is; it tells nothing of the project',
    access: 'open',
    errorBody,
    handle: (c) => c.json({ name: NAME, ...VERSIONS, apiUrl: API }),
  },
];
