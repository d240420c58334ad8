// Runs the built command once for each message from its parent. See warm-command.ts.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const require = createRequire(import.meta.url);
const SETTLE_ATTEMPTS = 20;
/** @type {NodeJS.EventEmitter[]} */
const emitters = [process, process.stdout, process.stderr];
const { exit } = process;
let crashed = false;

process.on('disconnect', () => exit());
process.on('uncaughtExceptionMonitor', () => (crashed = true));
process.on('message', async (/** @type {import('./warm-command.js').HostedCall} */ call) => {
  const removeNewListeners = rememberListeners();
  const resources = process.getActiveResourcesInfo().length;
  const code = await run(call);
  removeNewListeners();
  const clean = (await settlesAt(resources)) && !crashed;
  process.chdir('/');
  process.stdout.write(call.endMark);
  process.stderr.write(call.endMark);
  process.send?.({ code, clean });
});

/** @param {import('./warm-command.js').HostedCall} call */
function run({ script, args, env, cwd }) {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (process.env[name] !== value) process.env[name] = value;
  process.chdir(cwd);
  process.argv = [process.execPath, script, ...args];
  return new Promise((resolve) => {
    Object.assign(process, { exit: resolve });
    // The small entry file runs again. All that it loads stays loaded.
    delete require.cache[script];
    require(script);
  });
}

function rememberListeners() {
  const all = () =>
    emitters.flatMap((emitter) =>
      emitter
        .eventNames()
        .flatMap((name) => emitter.rawListeners(name).map((listener) => ({ emitter, name, listener }))),
    );
  const known = new Set(all().map(({ listener }) => listener));
  return () => {
    for (const { emitter, name, listener } of all()) {
      if (!known.has(listener)) emitter.off(name, /** @type {() => void} */ (listener));
    }
  };
}

/**
 * Whether the command has left no socket, timer or other work behind.
 * @param {number} resources
 */
async function settlesAt(resources) {
  for (let attempt = 0; attempt < SETTLE_ATTEMPTS; attempt++) {
    if (process.getActiveResourcesInfo().length <= resources) return true;
    await sleep(attempt);
  }
  return false;
}
