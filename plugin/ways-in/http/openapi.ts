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

const V3_ERROR = {
  type: 'object',
  required: ['error', 'message'],
  properties: { error: STRING, message: STRING, details: { type: 'object' } },
};

function responsesOf({ statuses = [200], streams, givesList, errorBody }: Route): object {
  const content = streams
    ? { 'text/event-stream': { schema: STRING } }
    : json({ type: givesList ? 'array' : 'object' });
  const empty: Record<number, object> = { 204: { description: 'Done' }, 304: { description: 'Not modified' } };
  return {
    ...Object.fromEntries(statuses.map((status) => [status, empty[status] ?? { description: 'The reply', content }])),
    default: { $ref: `#/components/responses/${errorBody ? 'V3Error' : 'Error'}` },
  };
}

function operationOf(route: Route): object {
  const {
    method,
    path,
    summary,
    access,
    tool,
    query = {},
    headers = [],
    body,
    mediaTypes = ['application/json'],
  } = route;
  const words = path.replace(API, '').match(/\w+/g) ?? [];
  return {
    operationId: tool && method === 'POST' ? tool : [method.toLowerCase(), ...words].join('_'),
    summary,
    ...(access === 'open' && { security: [] }),
    ...(typeof access === 'object' && { description: `Scopes: ${access.join(', ')}.` }),
    parameters: [
      ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({ name, in: 'path', required: true, schema: STRING })),
      ...Object.entries(query).map(([name, schema]) => ({ name, in: 'query', schema, explode: false })),
      ...headers.map((name) => ({ name, in: 'header', schema: STRING })),
    ],
    requestBody: body && { content: Object.fromEntries(mediaTypes.map((type) => [type, { schema: body }])) },
    responses: responsesOf(route),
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
      responses: {
        Error: { description: 'The call was wrong as a whole, or must wait', content: json(ERROR) },
        V3Error: { description: 'The call was refused, on a route that v3 had', content: json(V3_ERROR) },
      },
    },
  };
}
