// Preloaded into a server, so that a test can move its clock forward by the milliseconds in $HOME/skew.
const { existsSync, readFileSync } = require('node:fs');

const file = `${process.env.HOME}/skew`;
const { now } = Date;
Date.now = () => now() + (existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0);
