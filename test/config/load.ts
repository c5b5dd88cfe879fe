import { expect } from 'vitest';
import { parseConfig } from '../../plugin/config/parse.ts';
import type { Config, LoadedConfig } from '../../plugin/rules/model/config.ts';

export const load = (text: string | Uint8Array): LoadedConfig =>
  parseConfig(typeof text === 'string' ? Buffer.from(text) : text, 'config.yaml');

/** The config of a text that must load without even a warning. */
export function clean(text: string | Uint8Array): Config {
  const { problems, config } = load(text);
  expect(problems).toEqual([]);
  return config;
}

export const GATED = `checks:
  unit-test: npm test
flows:
  default_flow: { checks: [unit-test] }
work_item_schemas:
  bug:
    lifecycle: auto-reopen
    default_traits: [reviewed]
    notes:
      - key: cause
        role: queue
        required: true
        maxLength: 4000
        description: Café “costs” 5 €
traits:
  reviewed:
    notes:
      - { key: verdict, role: review, required: true }
`;
