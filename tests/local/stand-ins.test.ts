import { SUPERUSER } from "../../supabase/local/postgres.ts";
import { installStandIns, withSql } from "../../supabase/local/schema.ts";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { describeStandIns } from "../support/stand-ins.ts";

const app = useApp();

Deno.test("installing the stand-ins again changes no definition and no row", async () => {
  const user = await app.withSecondFactor(await app.funded(5000));
  await app.stack.net.settle();
  const before = [await describeStandIns(app.sql), await app.dump()];
  await installStandIns(app.stack.cluster);
  assert.deepEqual([await describeStandIns(app.sql), await app.dump()], before);
  assert.equal(await user.balance(), 5000);
});

Deno.test("a stand-in that is missing or out of date is put right", async () => {
  const expected = await describeStandIns(app.sql);
  await withSql(app.stack.cluster.url(SUPERUSER), (sql) =>
    sql.unsafe(`
      drop table auth.identities;
      alter table auth.sessions drop column factor_id;
      drop index auth.sessions_user_id_idx;
      drop function vault.update_secret;
      create or replace function cron.unschedule(job_name text) returns boolean language sql return false;
      revoke pg_monitor from postgres`));
  assert.notDeepEqual(await describeStandIns(app.sql), expected);
  await installStandIns(app.stack.cluster);
  assert.deepEqual(await describeStandIns(app.sql), expected);
});
