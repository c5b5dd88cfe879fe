// A mock of any of the other hosts' model APIs, in which a test plays the model.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import type { Dialect, Turn } from './dialects.ts';

/** What a scenario can do in every host. Each step returns all that the model is shown after it. */
export interface Agent {
  /** All that the first request held. */
  opening: string;
  tool(name: string, input: object): Promise<string>;
  shell(command: string): Promise<string>;
  /** Writes a file with the host's own edit tool. */
  write(file: string, content: string): Promise<string>;
  /** Ends the turn. Undefined if the host then exits. */
  say(text: string): Promise<string | undefined>;
}

export type Scenario = (agent: Agent) => Promise<void>;

/** A host's own tools, as a name and an input. */
export interface OwnTools {
  shell(command: string): [string, object];
  write(file: string, content: string): [string, object];
}

const textsIn = (value: unknown): string =>
  typeof value === 'object' && value !== null ? Object.values(value).map(textsIn).join('\n') : String(value);

function send(dialect: Dialect, response: ServerResponse, turn: Turn): void {
  const events = dialect.events(turn).map((event) => `data: ${JSON.stringify(event)}\n\n`);
  response.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''));
}

export function mockModel(dialect: Dialect, own: OwnTools, scenario: Scenario) {
  let latest: { body: object; response: ServerResponse } | undefined;
  let onRequest = () => {};
  let play: Promise<unknown> | undefined;

  async function take(turn: Turn): Promise<string | undefined> {
    if (!latest) return undefined;
    await new Promise<void>((resolve) => {
      onRequest = resolve;
      send(dialect, latest.response, turn);
    });
    const messages = latest && dialect.messages(latest.body);
    return messages && textsIn(messages.slice(messages.findLastIndex(dialect.isModels) + 1));
  }

  async function call(wanted: string, input: object): Promise<string> {
    const offered = latest ? dialect.tools(latest.body) : [];
    const tool = offered.find(({ name }) => name === wanted) ?? offered.find(({ name }) => name.endsWith(`_${wanted}`));
    if (!tool) throw new Error(`The host offers no ${wanted}, only: ${offered.map(({ name }) => name).join(' ')}`);
    const shown = await take({ call: { ...tool, id: `call_${crypto.randomUUID().slice(-12)}`, input } });
    if (shown === undefined) throw new Error(`The host ended during ${wanted}`);
    return shown;
  }

  /** Resolves to what the scenario threw. Either way, the host is led to its end. */
  async function begin(opening: string): Promise<unknown> {
    const error = await scenario({
      opening,
      tool: call,
      shell: (command) => call(...own.shell(command)),
      write: (file, content) => call(...own.write(file, content)),
      say: (text) => take({ text }),
    }).catch((thrown) => thrown);
    while ((await take({ text: 'That is all.' })) !== undefined);
    return error;
  }

  return {
    async handle(request: IncomingMessage, response: ServerResponse) {
      const raw = await readText(request);
      if (request.method !== 'POST' || !dialect.route.test(request.url.split('?')[0])) {
        return void response.writeHead(404).end();
      }
      const body = JSON.parse(raw);
      // Requests without tools, such as for a title, belong to no conversation.
      if (dialect.tools(body).length === 0) return send(dialect, response, { text: 'ok' });
      latest = { body, response };
      if (play) onRequest();
      else play = begin(textsIn(body));
    },

    /** For when the host has exited. Throws what the scenario threw, or if it never ran. */
    async finish() {
      latest = undefined;
      onRequest();
      const error = play ? await play : new Error('The host never asked the model');
      if (error) throw error;
    },
  };
}
