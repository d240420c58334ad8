// Loads the bundled command's scripts, each with the bytecode that the build has made of it. Compiling them anew would
// take about as long as exporting a small user. Another version of Node finds no bytecode, and compiles them itself.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

// V8 ties bytecode to its script by the length alone, so never edit a script in place: build again.
const BYTECODE = ['bytecode', process.version, process.versions.v8, process.platform, process.arch].join('-');

/** @type {Map<string, { exports: unknown }>} */
const modules = new Map();

/**
 * @param {string} filename
 * @param {Buffer} [cachedData]
 */
function compile(filename, cachedData) {
  const code = `(function (exports, require, module, __filename, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
  return new Script(code, { filename, cachedData });
}

/** @param {string} name */
function bytecodeOf(name) {
  try {
    return readFileSync(join(__dirname, BYTECODE, `${name}.bin`));
  } catch {
    return undefined;
  }
}

/**
 * @param {string} name
 * @param {{ exports: unknown }} module
 */
function run(name, module = { exports: {} }) {
  const filename = join(__dirname, name);
  compile(filename, bytecodeOf(name)).runInThisContext()(module.exports, load, module, filename, __dirname);
}

/**
 * Stands for `require` in the scripts, which name each other as `./NAME`.
 * @param {string} name
 */
function load(name) {
  if (!name.startsWith('./')) return require(name);
  let module = modules.get(name);
  if (!module) {
    module = { exports: {} };
    modules.set(name, module);
    try {
      run(name, module);
    } catch (error) {
      modules.delete(name);
      throw error;
    }
  }
  return module.exports;
}

module.exports = { BYTECODE, compile, run };
