/**
 * Parts of the MCP SDK that it imports at start and never runs here, each with the module that stands in for it.
 * @type {[RegExp, string][]}
 */
const STAND_INS = [
  // Only Server.elicitInput and tools with an output schema validate with ajv.
  [
    /\/validation\/ajv-provider\.js$/,
    'export class AjvJsonSchemaValidator { getValidator() { throw new Error("scripts/unused-sdk.mjs leaves ajv out of the bundle."); } }',
  ],
  // Only McpServer converts zod schemas.
  [
    /^zod-to-json-schema$/,
    'export function zodToJsonSchema() { throw new Error("scripts/unused-sdk.mjs leaves zod-to-json-schema out of the bundle."); }',
  ],
];

/** @type {import('esbuild').Plugin} */
export const unusedSdk = {
  name: 'unused-sdk',
  setup(bundler) {
    for (const [index, [filter, contents]] of STAND_INS.entries()) {
      const namespace = `stand-in-${index}`;
      bundler.onResolve({ filter }, () => ({ path: 'unused', namespace }));
      bundler.onLoad({ filter: /^/, namespace }, () => ({ contents }));
    }
  },
};
