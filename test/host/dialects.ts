// The model APIs of Codex, Gemini CLI and opencode: how each lists tools, carries results and streams an answer.

export interface Offered {
  name: string;
  namespace?: string;
}

/** The model's turn: a call, or else a text. */
export interface Turn {
  call?: Offered & { id: string; input: object };
  text?: string;
}

export interface Dialect {
  route: RegExp;
  tools(body): Offered[];
  /** Each message, as the host sent it. */
  messages(body): object[];
  isModels(message): boolean;
  events(turn: Turn): object[];
}

const flatten = (tools = []): Offered[] =>
  tools.flatMap(({ type, name, tools: inner }) =>
    type === 'namespace' ? inner.map((tool) => ({ name: tool.name, namespace: name })) : name ? [{ name }] : [],
  );

export const responses: Dialect = {
  route: /\/responses$/,
  tools: (body) => flatten([...(body.tools ?? []), ...body.input.flatMap((item) => item.tools ?? [])]),
  messages: (body) => body.input,
  isModels: ({ type, role }) => type === 'function_call' || role === 'assistant',
  events({ call, text }) {
    const { id, input, ...tool } = call ?? {};
    const item = call
      ? { type: 'function_call', call_id: id, ...tool, arguments: JSON.stringify(input) }
      : { type: 'message', role: 'assistant', content: [{ type: 'output_text', text }] };
    const response = {
      id: `resp_${crypto.randomUUID()}`,
      usage: { input_tokens: 1, output_tokens: 1, total_tokens: 2 },
    };
    return [
      { type: 'response.created', response },
      { type: 'response.output_item.done', item },
      { type: 'response.completed', response },
    ];
  },
};

export const generateContent: Dialect = {
  route: /:streamGenerateContent$/,
  tools: (body) => flatten(body.tools?.flatMap((tool) => tool.functionDeclarations ?? [])),
  messages: (body) => body.contents,
  isModels: ({ role }) => role === 'model',
  events({ call, text }) {
    const part = call ? { functionCall: { id: call.id, name: call.name, args: call.input } } : { text };
    return [
      {
        candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }],
        usageMetadata: { promptTokenCount: 1, candidatesTokenCount: 1, totalTokenCount: 2 },
      },
    ];
  },
};

export const chatCompletions: Dialect = {
  route: /\/chat\/completions$/,
  tools: (body) => flatten(body.tools?.map((tool) => tool.function)),
  messages: (body) => body.messages,
  isModels: ({ role }) => role === 'assistant',
  events({ call, text }) {
    const called = call && { name: call.name, arguments: JSON.stringify(call.input) };
    const delta = call
      ? { tool_calls: [{ index: 0, id: call.id, type: 'function', function: called }] }
      : { content: text };
    return [
      { choices: [{ index: 0, delta: { role: 'assistant', ...delta } }] },
      {
        choices: [{ index: 0, delta: {}, finish_reason: call ? 'tool_calls' : 'stop' }],
        usage: { prompt_tokens: 1, completion_tokens: 1 },
      },
    ];
  },
};
