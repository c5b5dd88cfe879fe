import manifest from '../../../package.json' with { type: 'json' };
import { API, type Route } from './exchange.ts';

const json = (schema: object): object => ({ 'application/json': { schema } });
const STRING = { type: 'string' };

const ERROR = {
  type: 'object',
  required: ['error'],
  properties: {
    error: {
      type: 'object',
      required: ['kind', 'code', 'message'],
      properties: { kind: { enum: ['permanent', 'transient', 'shedding'] }, code: STRING, message: STRING },
    },
  },
};

function operationOf({ method, path, summary, access, tool, query = {}, body, streams }: Route): object {
  const words = path.replace(API, '').match(/\w+/g) ?? [];
  return {
    operationId: tool && method === 'POST' ? tool : [method.toLowerCase(), ...words].join('_'),
    summary,
    ...(access === 'open' && { security: [] }),
    ...(typeof access === 'object' && { description: `Scopes: ${access.join(', ')}.` }),
    parameters: [
      ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({ name, in: 'path', required: true, schema: STRING })),
      ...Object.entries(query).map(([name, schema]) => ({ name, in: 'query', schema, explode: false })),
    ],
    requestBody: body && { content: json(body) },
    responses: {
      200: {
        description: 'The reply',
        content: streams ? { 'text/event-stream': { schema: STRING } } : json({ type: 'object' }),
      },
      default: { $ref: '#/components/responses/Error' },
    },
  };
}

export function openApi(routes: Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Task Orchestrator', version: manifest.version },
    security: [{ bearer: [] }],
    paths,
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      responses: { Error: { description: 'The call was wrong as a whole, or must wait', content: json(ERROR) } },
    },
  };
}
