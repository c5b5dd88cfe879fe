/** Compiled from schemas/export.schema.json by scripts/validators.mjs. */
declare module 'virtual:export-validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
