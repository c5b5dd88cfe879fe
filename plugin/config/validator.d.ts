/** Compiled from schemas/config.schema.json by scripts/validators.mjs. */
declare module 'virtual:config-validator' {
  const validate: import('ajv').ValidateFunction;
  export default validate;
}
