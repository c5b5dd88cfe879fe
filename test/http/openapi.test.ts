import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { listing } from '../../plugin/tools/frame/tool.ts';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { serveHttp } from '../support/http.ts';
import { scratchProject } from '../support/scratch.ts';

test('the OpenAPI document has every tool, and only what the server takes', async () => {
  const s = await serveHttp(scratchProject());
  const token = await s.token('read');
  const { body: document } = await s.request('GET', '/api/v1/openapi.json', token);
  for (const { name, inputSchema } of TOOLS.map(listing)) {
    const { content } = document.paths[`/api/v1/tools/${name}`].post.requestBody;
    expect(content['application/json'].schema).toEqual(inputSchema);
  }
  expect(document.paths['/api/v1/items'].post.responses).toHaveProperty('201');
  const push = document.paths['/api/v1/roots/{id}/config'].put;
  expect(Object.keys(push.requestBody.content)).toContain('application/yaml');
  expect(push.parameters.map(({ name }) => name)).toEqual(['id', 'force', 'If-Match', 'Idempotency-Key']);
  const ajv = new Ajv2020();
  const ids = [];
  for (const [path, methods] of Object.entries(document.paths)) {
    for (const [method, { operationId, parameters, requestBody, security }] of Object.entries(methods)) {
      ids.push(operationId);
      for (const { schema } of [...parameters, ...Object.values(requestBody?.content ?? {})])
        expect(ajv.validateSchema(schema), path).toBe(true);
      const { status } = await s.request(method.toUpperCase(), path.replace(/{\w+}/g, 'abcd'));
      expect(status, path).toBe(security ? (requestBody ? 400 : 200) : 401);
    }
  }
  expect(new Set(ids).size).toBe(ids.length);
});
