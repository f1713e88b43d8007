/** A night's reconciliation of a million orders, with one of its workers killed. Linux only. */
import { App } from "../support/app.ts";
import { assert, eventually } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { timed, usageOf } from "./measure.ts";

const ORDERS = 1_000_000;

/** They are spread over the six days before today, and a tenth were never paid. No posting is made for them. */
function seedTopUps(app, userId) {
  return app.tamper((sql) =>
    sql.unsafe(`
      insert into collection.requests (user_id, idempotency_key, fingerprint, order_id, channel, amount, status,
        credited_amount, transaction_ref, created_at, expires_at, completed_at)
      select '${userId}', n, '', 'HZT' || upper(left(md5(n::text), 20)), 'CARD', amount,
        case when is_paid then 'COMPLETED' else 'EXPIRED' end::collection.status,
        case when is_paid then amount end, case when is_paid then '' end, at, at, case when is_paid then at end
      from generate_series(1, ${ORDERS}) n, lateral (
        select n % 10 > 0, 1000 + n % 2000 * 100, api.day_start(api.local_time(now())::date) - interval '6 days' * n / ${ORDERS}
      ) made (is_paid, amount, at);
      analyze collection.requests`)
  );
}

/** Selcom's list for a day. It shows one paid order as cancelled, which the run must find. */
async function listOf({ sql }, day) {
  const [{ data }] = await sql`
    select coalesce(json_agg(json_build_object('order_id', order_id, 'creation_date', api.local_time(created_at), 'amount', amount::text,
      'payment_status', case when status = 'COMPLETED' and idempotency_key <> '1' then 'COMPLETED' else 'CANCEL' end)), '[]')::text as data
    from collection.requests where created_at >= api.day_start(${day}::text::date) and created_at < api.day_start(${day}::text::date + 1)`;
  return new Response(`{"resultcode": "000", "result": "SUCCESS", "data": ${data}}`);
}

export async function runReconciliation(report) {
  report.progress("Making 1,000,000 top-ups");
  await using app = await new App().start();
  await seedTopUps(app, (await app.user()).id);
  app.gateway.on("/list-orders", ({ fields }) => listOf(app, fields.fromdate));

  report.progress("Measuring: reconciliation");
  const calls = [];
  app.stack.routes.jobs = async (request) => {
    await using worker = await new FunctionProcess("jobs", app.stack.env).start();
    const [call, startMs] = [calls.push({}) - 1, (await usageOf(worker)).cpuMs];
    const working = timed(() => worker.handler(request).then((reply) => reply.text(), () => {}));
    if (call === 2) {
      await eventually(async () =>
        (await app
          .sql`select from pg_stat_activity where state = 'active' and query ~ 'api[.]request' and pid <> pg_backend_pid() and now() - query_start > '30 ms'`)
          .length > 0
      );
      return await worker.kill().then(() => new Response("", { status: 500 }));
    }
    const [{ ms }, { cpuMs, peakMb }] = [await working, await usageOf(worker)];
    calls[call] = { ms, peakMb, cpuMs: cpuMs - startMs };
    return new Response();
  };

  await app.runJob("reconcile");
  while (
    (await app.sql`update books.days_to_reconcile set due_at = due_at - interval '1 minute'`).count > 0
  ) {
    assert(calls.length < 20, "It does not finish");
    await app.runJob("resume-reconciling");
  }
  assert.deepEqual([...await app.sql`select kind from books.findings`], [{ kind: "TOP_UP_NO_LONGER_PAID" }]);

  const most = (figure) => Math.max(...calls.map((call) => call[figure] ?? 0));
  report.figure(
    "Reconciling 1,000,000: most CPU of a call",
    most("cpuMs") / 1000,
    "s",
    2,
    `${calls.length} calls, one killed`,
  );
  report.figure("  most memory", most("peakMb"), "MB", 256);
  report.figure("  longest call", most("ms") / 1000, "s", 150);
}
