import { SCOPES } from '../../../rules/model/grant.ts';
import { Fault, invalid } from '../../../rules/text/fault.ts';
import { LIMITS } from '../../../rules/text/limits.ts';
import { longText, name, type Props, type Shaped, shape } from '../../../tools/frame/args.ts';
import { defineTool } from '../../../tools/frame/tool.ts';
import { runTool } from '../../../tools/invoke.ts';
import type { Call, Tx } from '../../../work/call/call.ts';
import { attempt } from '../../../work/gates/side-doors.ts';
import { API, bodyOf, type Exchange, queryOf, type Route } from '../exchange.ts';
import { errorBody, Refusal, type Reply, send } from './reply.ts';

interface Definition<Query extends Props, Fields extends Props, Required extends keyof Fields & string>
  extends Partial<Pick<Route, 'access' | 'headers' | 'statuses' | 'givesList' | 'mediaTypes' | 'body'>> {
  query?: Query;
  /** The fields of a JSON body. */
  fields?: Fields;
  required?: Required[];
  /** Reads the body, where that takes more than parsing JSON. */
  read?(c: Exchange): Promise<object>;
  run(
    call: Call,
    given: { c: Exchange; query: Shaped<Query>; fields: Shaped<Fields, NoInfer<Required>> },
  ): Promise<Reply>;
}

/** A route of v3. It runs as a tool that no list shows, so it meets all that a tool meets. */
export function v3Route<Query extends Props, Fields extends Props, Required extends keyof Fields & string = never>(
  method: Route['method'],
  path: string,
  summary: string,
  definition: Definition<Query, Fields, Required>,
): Route {
  const { query = {} as Query, fields, required, read = fields && bodyOf, run, headers = [], ...rest } = definition;
  const writes = method !== 'GET';
  return {
    method,
    path: API + path,
    summary,
    access: writes ? ['agent', 'person'] : SCOPES,
    query: Object.fromEntries(Object.entries(query).map(([key, { schema }]) => [key, schema])),
    body: fields && shape(fields, required).schema,
    headers: writes ? [...headers, 'Idempotency-Key'] : headers,
    errorBody,
    ...rest,
    async handle(c) {
      try {
        const asked = shape(query).parse(queryOf(c, Object.keys(query)), '');
        const key = writes ? c.req.header('idempotency-key') : undefined;
        const input = {
          ...(await read?.(c)),
          ...(key !== undefined && { requestId: name.parse(key, 'Idempotency-Key') }),
        };
        const tool = defineTool({
          name: `${method} ${c.req.path}`,
          description: summary,
          effect: writes ? 'writes' : 'reads',
          args: fields ?? ({} as Fields),
          required,
          run: (call, parsed) => run(call, { c, query: asked, fields: parsed }),
        });
        return send(c, (await runTool(c.var.workspace, tool, input, c.var.channel)).reply);
      } catch (error) {
        if (error instanceof Refusal) return send(c, error.reply);
        throw error;
      }
    },
  };
}

/** One transaction. A side door's refusal is committed first, so that a person can allow just that change. */
export async function write(call: Call, work: (tx: Tx) => Promise<Reply>): Promise<Reply> {
  const reply = await call.write((tx) => attempt(tx, () => work(tx)), { replies: true });
  if (reply instanceof Fault) throw reply;
  return reply;
}

export const paramOf = (c: Exchange, key: string): string => name.parse(c.req.param(key), key);

async function textOf(c: Exchange): Promise<object> {
  const bytes = await c.req.arrayBuffer();
  if (bytes.byteLength > LIMITS.body)
    throw new Refusal(413, 'payload_too_large', 'The body is over 256 KiB. Split it.');
  try {
    // A byte order mark is kept, as a client compares the hash of the bytes that it sent.
    return { body: new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes) };
  } catch {
    throw invalid('The body is not text in UTF-8. Convert it, and send it again.');
  }
}

/** For a route whose body is a document. */
export const textBody = (...mediaTypes: string[]) => ({
  fields: { body: longText },
  required: ['body' as const],
  read: textOf,
  body: longText.schema,
  mediaTypes,
});

/** For a GET that answers with an ETag. */
export const CONDITIONAL = { headers: ['If-None-Match'], statuses: [200, 304] };
