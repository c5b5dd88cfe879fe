import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';

/** Matches the import of a validator, and captures the name of its schema. */
export const VALIDATOR = /^virtual:(config|template|export)-validator$/;

/**
 * A schema's validator as an ES module with no imports. Compiling at build time keeps ajv out of every start.
 * @param {string} id An import that matches VALIDATOR.
 * @returns {string}
 */
export function validatorSource(id) {
  const file = id.replace(VALIDATOR, '$1.schema.json');
  const schema = JSON.parse(readFileSync(new URL(`../schemas/${file}`, import.meta.url), 'utf8'));
  const ajv = new Ajv({
    allErrors: true,
    allowUnionTypes: true,
    inlineRefs: false,
    messages: false,
    // Errors carry their part of the schema, from which a mistyped key is corrected or what was expected is worded.
    verbose: !file.startsWith('config'),
    discriminator: true,
    keywords: ['x-shorthand', 'x-aliases', 'x-commas', 'x-ignored', 'x-table', 'x-key', 'x-keyed'],
    code: { source: true, esm: true },
  });
  const source = standalone(ajv, ajv.compile(schema));
  if (source.includes('require(')) {
    throw new Error(
      `${file} uses a keyword that needs ajv's runtime, such as minLength or uniqueItems. Use a pattern, or check it in code.`,
    );
  }
  return source;
}
