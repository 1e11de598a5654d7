// CommonJS, because a `require` in a `try` is the one optional, synchronous import that bundlers follow.
exports.findSigningLibrary = () => {
  try {
    return require('aws4fetch');
  } catch (error) {
    if (error.code !== 'MODULE_NOT_FOUND') throw error;
  }
};
