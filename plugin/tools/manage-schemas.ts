import { KINDS } from '../config/edit/change.ts';
import { type Arg, flag, list, name, needed, oneOf, record, shape, text } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';
import { validateSchemas, viewSchemas } from './views/config.ts';

const MOST_NOTES = 100;

/** The loader reads keys in this form, so a key typed in another would match no note. */
const key: Arg<string> = { ...name, parse: (value, path) => name.parse(value, path).normalize('NFC') };

/** As in the file, a check may be just its command, and a schema or trait just its notes. */
const definition: Arg<unknown> = {
  schema: record.schema,
  parse(value, path) {
    if (Array.isArray(value)) return { notes: list(record).parse(value, path) };
    return (typeof value === 'string' && !/^\s*\{/.test(value) ? text(4096) : record).parse(value, path);
  },
};

export const manageSchemas = defineTool({
  name: 'manage_schemas',
  description: "View, validate or edit config gates. definition, set and notes use the file's keys; null removes one.",
  effect: 'destructive',
  args: {
    operation: oneOf(['view', 'validate', 'create', 'edit', 'delete']),
    name: key,
    kind: oneOf(KINDS),
    definition,
    preset: oneOf(['solo', 'team', 'strict']),
    set: record,
    addNotes: list(record, MOST_NOTES),
    updateNotes: list(record, MOST_NOTES),
    removeNotes: list(key, MOST_NOTES),
    renameNotes: list(shape({ from: key, to: key }, ['from', 'to']), MOST_NOTES),
    dryRun: flag,
  },
  required: ['operation'],
  operations: {
    view: ['name', 'kind'],
    validate: [],
    create: ['name', 'kind', 'definition', 'preset', 'dryRun'],
    edit: ['name', 'kind', 'set', 'addNotes', 'updateNotes', 'removeNotes', 'renameNotes', 'dryRun'],
    delete: ['name', 'kind', 'dryRun'],
  },
  readOperations: ['view', 'validate'],
  async run(call, { operation, dryRun, ...args }) {
    if (operation === 'view') return viewSchemas(call, args.name);
    if (operation === 'validate') return validateSchemas(call);
    const change = { ...args, operation, kind: args.kind ?? 'schema', name: needed(args.name, 'name') };
    const { previewChange, writeChange } = await import('../work/config/schema-write.ts');
    return (dryRun ? previewChange : writeChange)(call, change);
  },
});
