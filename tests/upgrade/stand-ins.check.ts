/** A DATA_DIR that a release wrote gains today's stand-ins, in time for the migrations that need them. */
import { installStandIns, migrate, withSql } from "../../supabase/local/schema.ts";
import { App, PASSWORD } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { describeStandIns } from "../support/stand-ins.ts";
import { User } from "../support/user.ts";
import { nameOf, releases, temporaryFolder, unpack } from "./release.ts";
import { ReleasedApp } from "./released-app.ts";

async function useRelease(release, folder) {
  await using old = new ReleasedApp(release, await unpack(release, folder));
  await old.start(`${folder}/data`);
  const user = await old.funded(5000);
  const { data } = await old.supabase().auth.signInWithPassword({ email: user.email, password: PASSWORD });
  await old.sql`select vault.create_secret('kept', 'an_operators_secret')`;
  return { user, refreshToken: data.session.refresh_token, port: Number(new URL(old.apiUrl).port) };
}

for (const release of releases) {
  Deno.test(`the stand-ins of ${nameOf(release)} become today's, and keep their rows`, async () => {
    await using folder = await temporaryFolder();
    const left = await useRelease(release, folder.path);

    const beforeMigrating = [];
    async function install(cluster) {
      await installStandIns(cluster);
      beforeMigrating.push(await withSql(cluster.url(), describeStandIns));
      await withSql(cluster.url(), migrate);
    }
    await using _fresh = await new App().start({ install });
    await using app = await new App().start({ install, dataDir: `${folder.path}/data`, port: left.port });
    // The release's migrations have added roles of their own, and triggers on Auth's users.
    const [fresh, upgraded] = beforeMigrating.map((lines) =>
      lines.filter((line) => !/hazina_|^auth\.users TRIGGER/.test(line))
    );
    assert.deepEqual(upgraded, fresh);

    const { data, error } = await app.supabase().auth.refreshSession({ refresh_token: left.refreshToken });
    assert.ifError(error);
    const user = new User(app, { ...left.user, token: data.session.access_token });
    assert.equal(await (await app.withSecondFactor(user)).balance(), 5000);
    const [{ secret }] = await app.sql`select secret from vault.secrets where name = 'an_operators_secret'`;
    assert.equal(secret, "kept");
  });
}
