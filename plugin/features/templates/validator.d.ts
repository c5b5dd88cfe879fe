/** Compiled from schemas/template.schema.json by scripts/validators.mjs. */
declare module 'virtual:template-validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
