import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';

/**
 * The config's validator as an ES module with no imports. Compiling at build time keeps ajv out of every start.
 * @returns {string}
 */
export function validatorSource() {
  const schema = JSON.parse(readFileSync(new URL('../schemas/config.schema.json', import.meta.url), 'utf8'));
  const ajv = new Ajv({
    allErrors: true,
    allowUnionTypes: true,
    inlineRefs: false,
    messages: false,
    keywords: ['x-shorthand', 'x-aliases', 'x-commas'],
    code: { source: true, esm: true },
  });
  const source = standalone(ajv, ajv.compile(schema));
  if (source.includes('require(')) {
    throw new Error(
      "config.schema.json uses a keyword that needs ajv's runtime, such as minLength or uniqueItems. Use a pattern, or check it in plugin/config/build.ts.",
    );
  }
  return source;
}
