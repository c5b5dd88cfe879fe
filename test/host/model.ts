// A mock of the Messages API, in which a test plays the model.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text as readText } from 'node:stream/consumers';

interface ToolCall {
  name: string;
  input: object;
}

const blocksOf = (content) => (typeof content === 'string' ? [{ type: 'text', text: content }] : (content ?? []));
const textOf = (content): string =>
  blocksOf(content)
    .map((block) => (block.type === 'tool_result' ? textOf(block.content) : (block.text ?? JSON.stringify(block))))
    .join('\n');

function sendJson(response: ServerResponse, status: number, value: object) {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
}

function answer({ body, response }, content) {
  const stop_reason = content.some((block) => block.type === 'tool_use') ? 'tool_use' : 'end_turn';
  const usage = { input_tokens: 10, output_tokens: 10 };
  const message = { id: `msg_${crypto.randomUUID()}`, type: 'message', role: 'assistant', model: body.model, usage };
  if (!body.stream) return sendJson(response, 200, { ...message, content, stop_reason });
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const send = (type, data) => response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
  send('message_start', { message: { ...message, content: [], stop_reason: null } });
  content.forEach((block, index) => {
    const [empty, delta] =
      block.type === 'text'
        ? [{ text: '' }, { type: 'text_delta', text: block.text }]
        : [{ input: {} }, { type: 'input_json_delta', partial_json: JSON.stringify(block.input) }];
    send('content_block_start', { index, content_block: { ...block, ...empty } });
    send('content_block_delta', { index, delta });
    send('content_block_stop', { index });
  });
  send('message_delta', { delta: { stop_reason, stop_sequence: null }, usage });
  send('message_stop', {});
  response.end();
}

/** The model's side of one conversation. The host's latest request waits until the test takes its turn. */
export class Model {
  /** The latest request in full: `system`, `tools` and `messages`. */
  request;
  #waiting;
  #onRequest = (_arrived: boolean) => {};
  #hostEnded = false;

  /** All that the host has added since the model's last turn: results, and what hooks said. */
  get shown(): string {
    return this.#news()
      .map((message) => textOf(message.content))
      .join('\n');
  }

  /** Calls a tool, and returns what the model is shown of its result. */
  async call(name: string, input: object = {}) {
    return (await this.callTogether([{ name, input }]))[0];
  }

  async callTogether(calls: ToolCall[]): Promise<{ text: string; isError: boolean }[]> {
    const uses = calls.map((call) => ({ type: 'tool_use', id: `toolu_${crypto.randomUUID().slice(-12)}`, ...call }));
    if (!(await this.#turn(uses))) throw new Error(`Claude Code ended during ${calls.map(({ name }) => name)}`);
    const blocks = this.#news().flatMap((message) => blocksOf(message.content));
    return uses.map(({ id }) => {
      const result = blocks.find((block) => block.tool_use_id === id);
      return { text: textOf(result.content), isError: Boolean(result.is_error) };
    });
  }

  /** Ends the turn. True if the host comes back for another, as after a Stop hook; false once the host has exited. */
  say(text: string): Promise<boolean> {
    return this.#turn([{ type: 'text', text }]);
  }

  receive(exchange) {
    this.request = exchange.body;
    this.#waiting = exchange;
    this.#onRequest(true);
  }

  hostEnded() {
    this.#hostEnded = true;
    this.#onRequest(false);
  }

  #news() {
    const { messages } = this.request;
    return messages.slice(messages.findLastIndex((message) => message.role === 'assistant') + 1);
  }

  async #turn(content): Promise<boolean> {
    if (this.#hostEnded) return false;
    return new Promise((resolve) => {
      this.#onRequest = resolve;
      answer(this.#waiting, content);
    });
  }
}

export type Script = (model: Model) => Promise<void>;

/** Plays `main`, and each of `agents` for the subagent whose prompt contains its key. */
export function mockApi(main: Script, agents: Record<string, Script>) {
  const scripts = new Map<string | undefined, Script>([[undefined, main], ...Object.entries(agents)]);
  const models = new Map<string | undefined, Model>();
  const plays: Promise<void>[] = [];
  const errors: unknown[] = [];

  async function play(script: Script, model: Model) {
    await script(model).catch((error) => errors.push(error));
    while (await model.say('Done.'));
  }

  return {
    async handle(request: IncomingMessage, response: ServerResponse) {
      const raw = await readText(request);
      const route = request.url.split('?')[0];
      if (route === '/v1/messages/count_tokens') return sendJson(response, 200, { input_tokens: raw.length >> 2 });
      if (route !== '/v1/messages')
        return sendJson(response, 404, { type: 'error', error: { type: 'not_found_error' } });
      const exchange = { body: JSON.parse(raw), response };
      // Requests without tools, such as for a title, belong to no conversation.
      if (!exchange.body.tools?.length) return answer(exchange, [{ type: 'text', text: 'ok' }]);
      const opening = textOf(exchange.body.messages[0].content);
      const who = Object.keys(agents).find((marker) => opening.includes(marker));
      const begun = models.has(who);
      if (!begun) models.set(who, new Model());
      models.get(who).receive(exchange);
      if (!begun) plays.push(play(scripts.get(who), models.get(who)));
    },

    /** For when the host has exited. Throws what a script threw, or if one never ran. */
    async finish() {
      for (const model of models.values()) model.hostEnded();
      await Promise.all(plays);
      if (errors.length) throw errors[0];
      const unplayed = [...scripts.keys()].filter((who) => !models.has(who));
      if (unplayed.length)
        throw new Error(`Claude Code never asked: ${unplayed.map((who) => who ?? 'the main agent')}`);
    },
  };
}
