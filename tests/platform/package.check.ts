/** Installs the package as an app team would: in an empty folder outside the checkout. */
import { existsSync } from "node:fs";
import { assert, eventually } from "../support/assert.ts";
import { temporaryFolder } from "../support/folder.ts";
import { ROOT, run, succeed } from "../support/process.ts";

const APP = `
import { readFileSync } from "node:fs";
import { createHazina } from "hazina";

const { apiUrl } = JSON.parse(readFileSync(".hazina/stack.json", "utf8"));
const signUp = await fetch(apiUrl + "/auth/v1/signup", { method: "POST", body: '{"email": "app@hazina.test", "password": "secret-1"}' });
const session = { data: { session: await signUp.json() } };
const hazina = createHazina({ supabaseUrl: apiUrl, auth: { getSession: async () => session } });
await hazina.waitForTopUp(await hazina.topUp({ channel: "MPESA", amount: 5000, msisdn: "255754999001" }));
console.log((await hazina.get("/wallet/balance")).balance, (await fetch(apiUrl + "/console/main.js")).status);
`;

const TYPED_APP = `
import { createHazina } from "hazina";

const hazina = createHazina({} as never);
export const balance: number = (await hazina.get("/wallet/balance")).balance;
export const status: string = (await hazina.post("/orders/{orderId}/ship", { params: { orderId: "1" } })).status;
// @ts-expect-error: there is no such route
await hazina.get("/wallet/nothing");
// @ts-expect-error: the id is required
await hazina.get("/orders/{orderId}");
// @ts-expect-error: there is no such channel
await hazina.topUp({ channel: "POST", amount: 1 });
// @ts-expect-error: a balance is a number
export const wrong: string = (await hazina.get("/wallet/balance")).balance;
`;

async function tryPackage(sourceIn) {
  await using folder = await temporaryFolder();
  const cwd = folder.path;
  await Deno.writeTextFile(`${cwd}/package.json`, '{"type": "module"}');
  await succeed(["npm", "install", await sourceIn(cwd), "typescript@5.9.3"], { cwd });
  assert.match(await succeed(["npx", "hazina", "demo"], { cwd }), /Balance: 38,000 TZS/);
  assert.equal((await run(["npx", "hazina", "dance"], { cwd })).code, 1);

  await Deno.writeTextFile(`${cwd}/typed.ts`, TYPED_APP);
  await succeed(["npx", "tsc", "--noEmit", "--strict", "--module", "nodenext", "typed.ts"], { cwd });

  const env = { PORT: "0", DB_PORT: "0" };
  await using dev = new Deno.Command(`${cwd}/node_modules/.bin/hazina`, {
    args: ["dev"],
    cwd,
    env,
    stdout: "null",
  }).spawn();
  await eventually(() => existsSync(`${cwd}/.hazina/stack.json`), 120_000);
  assert.equal(await Deno.readTextFile(`${cwd}/.hazina/.gitignore`), "*\n");
  await Deno.writeTextFile(`${cwd}/app.js`, APP);
  assert.equal(await succeed(["node", "app.js"], { cwd, env: { NO_COLOR: "1" } }), "5000 200\n");
  await succeed(["npx", "hazina", "doctor"], { cwd });
  dev.kill("SIGTERM");
  assert.equal((await dev.status).code, 0);
}

Deno.test("the tarball gives the demo, a sandbox and a typed client", () =>
  tryPackage(async (cwd) => `./${(await succeed(["npm", "pack", "--silent", ROOT], { cwd })).trim()}`));

Deno.test("so does installing the last commit from git", () => tryPackage(() => `git+file://${ROOT}`));
