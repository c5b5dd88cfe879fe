/** Compiled from schemas/NAME.schema.json by scripts/validators.mjs. */
declare module 'virtual:*-validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
