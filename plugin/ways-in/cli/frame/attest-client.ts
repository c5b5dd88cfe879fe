import { TASKORCH } from '../../../project/installation.ts';
import { isRecord } from '../../../rules/model/freeform.ts';
import { conflict, invalid, messageOf } from '../../../rules/text/fault.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Assignment, Report } from '../../../work/moves/attested-report.ts';

const TIMEOUT_MS = 30_000;

function baseOf(server: unknown): string {
  const url = typeof server === 'string' && URL.canParse(server) ? new URL(server) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw invalid("Add --server URL: the server's http or https address, with no user or password in it.");
  return url.origin + url.pathname.replace(/\/(mcp|api\/v1)?\/*$/, '');
}

export function attestClient(server: unknown, item: string) {
  const base = baseOf(server);
  const token = process.env.TASKORCH_TOKEN?.trim() ?? '';
  if (!/^[!-~]+$/.test(token))
    throw invalid(`Set TASKORCH_TOKEN to a token from: ${TASKORCH} token create --scope attest`);

  async function send(report?: Report): Promise<Record<string, unknown>> {
    const response = await fetch(`${base}/api/v1/items/${encodeURIComponent(item)}/attestation`, {
      method: report ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: report && JSON.stringify(report),
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => {
      throw conflict(`${base} could not be reached: ${messageOf(error.cause ?? error)}. Check --server.`);
    });
    const reply: unknown = await response.json().catch(() => undefined);
    if (response.ok && isRecord(reply) && (report ? reply.recorded : Array.isArray(reply.checks))) return reply;
    const said = isRecord(reply) && isRecord(reply.error) ? reply.error.message : 'Is it a taskorch server?';
    throw conflict(`${base} answered ${response.status}. ${clip(String(said), 2000)}`);
  }
  return { assignment: () => send() as Promise<unknown> as Promise<Assignment>, post: send };
}
