module.exports = globalThis.nestExports;
