// Preloaded so that no fixture holds the name of whoever made it.
const os = require('node:os');

const real = os.userInfo;
os.userInfo = (...args) => ({ ...real(...args), username: 'maintainer' });
