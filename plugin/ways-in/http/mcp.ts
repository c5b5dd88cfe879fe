import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { invoke } from '../../tools/invoke.ts';
import { createServer } from '../mcp/server.ts';
import type { Exchange } from './exchange.ts';

export const LARGEST_BODY = 4 * 1024 * 1024;

/**
 * One MCP server for each request, so that any instance can answer any call. With no session an answer to a question
 * could not find its way back, so nothing is elicited; and a call is cancelled by closing its connection.
 */
export async function serveMcp(c: Exchange): Promise<Response> {
  const { workspace, channel, track } = c.var;
  const server = createServer((name, input, { progress }) =>
    track(invoke(workspace, name, input, { ...channel, progress })),
  );
  const transport = new WebStandardStreamableHTTPServerTransport({ maxRequestBodySize: LARGEST_BODY });
  await server.connect(transport);
  return transport.handleRequest(c.req.raw);
}
