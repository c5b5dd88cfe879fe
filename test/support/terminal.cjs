// Preloaded to make a child's pipes pass for a terminal, since a real one needs more than Node and git.
for (const stream of [process.stdin, process.stdout, process.stderr]) stream.isTTY = true;

// Each answer is typed when a question is asked, as a person would: typed ahead, the first prompt would eat them all.
const readline = require('node:readline');
const answers = JSON.parse(process.env.TEST_ANSWERS);
const { question } = readline.Interface.prototype;
readline.Interface.prototype.question = function (...args) {
  question.apply(this, args);
  setImmediate(() => (answers.length ? this.write(`${answers.shift()}\n`) : this.close()));
};
const { createInterface } = readline;
// With TEST_KEYBOARD, the test types on stdin itself.
if (!process.env.TEST_KEYBOARD)
  readline.createInterface = (options) =>
    createInterface({ ...options, input: new (require('node:stream').PassThrough)(), terminal: false });
