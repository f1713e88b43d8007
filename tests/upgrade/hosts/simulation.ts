/**
 * Runs a release's own simulation in a DATA_DIR that outlives it, and writes down what it left there:
 * `simulation.ts ROOT DATA_DIR OPTIONS_AS_JSON OUTPUT_FILE`.
 */
import { pathToFileURL } from "node:url";

const [root, dataDir, options, outputFile] = Deno.args;
const load = (path) => import(pathToFileURL(`${root}/tests/${path}`).href);
const { App } = await load("support/app.ts");
const { newPhone } = await load("support/user.ts");
const { World } = await load("simulation/world.ts");
const { simulate } = await load("simulation/simulate.ts");

async function describe({ actors, admin, gateway, expectedFindings }) {
  const { accounts } = (await admin.get("/admin/books")).body.data;
  return {
    balances: Object.fromEntries(accounts.map(({ name, balance }) => [name, balance])),
    actors: await Promise.all(actors.map(async (actor) => {
      const { id, phone, email, payee, channels, purse } = actor;
      const opening = { balance: await actor.balance(), rows: purse.rows };
      return { id, phone, email, payee, channels, opening, nextAmount: actor.newAmount(1) };
    })),
    orders: [...gateway.orders],
    findings: [...expectedFindings],
    lastPhone: newPhone(),
  };
}

// The release's simulation has no option for its folder and does not expose its world. Its code cannot be
// edited, so these two methods are patched.
const { start } = App.prototype;
App.prototype.start = function (given) {
  return start.call(this, { ...given, dataDir });
};
const stop = World.prototype[Symbol.asyncDispose];
World.prototype[Symbol.asyncDispose] = async function () {
  try {
    await Deno.writeTextFile(outputFile, JSON.stringify(await describe(this)));
  } finally {
    await stop.call(this);
  }
};

await simulate(JSON.parse(options));
Deno.exit();
