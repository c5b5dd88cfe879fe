/** The small shop whose feature the demo takes through its gates. */

export const CONFIG_FILE = '.taskorchestrator/config.yaml';
export const TEST_COMMAND = 'node test.mjs';

export const configWith = (testCommand: string, { everyItem = false } = {}): string => `work_item_schemas:
  feature:
    notes:
      - key: requirements
        role: queue
        required: true
        description: What must be true when the feature is done
checks:
  test: ${testCommand}
flows:
  default_flow: { checks: [test], every_item: ${everyItem} }
`;

export const TEST = `import { discounted } from './price.mjs';

const total = discounted(80, 25);
if (total !== 60) {
  console.error(\`FAIL 25% off 80: expected 60, got \${total}\`);
  process.exit(1);
}
console.log('1 test passed');
`;

export const BUGGY_CODE = 'export const discounted = (price, percent) => price - percent;\n';
export const FIXED_CODE = 'export const discounted = (price, percent) => price * (1 - percent / 100);\n';
