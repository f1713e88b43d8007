import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refused } from "../support/assert.ts";

const app = useApp();

Deno.test("the settings start at their documented values", async () => {
  const documented = [
    ...(await Deno.readTextFile("docs/configuration.md")).matchAll(/^\| `([a-z]\w+)` +\| (\S+) /gm),
  ];
  assert.deepEqual(
    // The page gives a live service's values, and the sandbox's seed turns transfers on.
    { ...app.defaults, transfersEnabled: false },
    Object.fromEntries(documented.map(([, name, value]) => [name, JSON.parse(value)])),
  );
});

Deno.test("a change applies at once, and is audited with who, what and why", async () => {
  const [admin, user] = [await app.admin(), await app.user()];
  has(ok(await admin.patch("/admin/settings", { platformFee: "1,250.50", unknown: 1, note: "New tariff" })), {
    platformFee: 1250.5,
  });
  assert.equal(ok(await user.get("/disbursement/quote?amount=1000")).totalDebited, 3750.5);

  const [entry] = await app.sql`select * from audit.log order by id desc limit 1`;
  has(entry, {
    actor_id: admin.id,
    action: "SETTINGS_CHANGED",
    note: "New tariff",
    details: { platformFee: { from: 500, to: 1250.5 } },
  });
});

Deno.test("a value out of range is refused by name, and takes the other changes with it", async () => {
  const admin = await app.admin();
  for (
    const [name, value] of [
      ["otpAttempts", 0],
      ["otpSeconds", 1.5],
      ["escrowFeePercent", 101],
      ["platformFee", -1],
      ["platformFee", 0.001],
      ["payoutsPaused", 1],
      ["maxChannels", true],
      ["maxChannels", "many"],
      ["readsPerMinute", 1e6 + 1],
      ["minTopUp", 6e6],
    ]
  ) {
    invalid(await admin.patch("/admin/settings", { selcomFee: 1, [name]: value }), name, /^must/);
  }
  invalid(
    await admin.patch("/admin/settings", '{"channelAddWindowSeconds": 1e999}'),
    "channelAddWindowSeconds",
  );
  assert.equal(ok(await admin.get("/admin/settings")).selcomFee, 1500);
});

Deno.test("null turns the add window off, and leaves any other setting alone", async () => {
  const admin = await app.admin();
  ok(await admin.patch("/admin/settings", { channelAddWindowSeconds: 1 }));
  has(ok(await admin.patch("/admin/settings", { channelAddWindowSeconds: null, platformFee: null })), {
    channelAddWindowSeconds: null,
    platformFee: 500,
  });
});

Deno.test("staff read, super admins change, and nobody else does either", async () => {
  const [staff, user] = [
    await app.admin("STAFF_ADMIN"),
    await app.user({ user_metadata: { roles: ["SUPER_ADMIN"] } }),
  ];
  ok(await staff.get("/admin/settings"));
  for (
    const reply of [
      await staff.patch("/admin/settings", { platformFee: 0 }),
      await staff.patch("/admin/settings", "{"),
      await user.get("/admin/settings"),
      await user.patch("/admin/settings", "{"),
    ]
  ) {
    refused(reply, 403, "You do not have permission to do this.");
  }
});

Deno.test("an admin's token stops working when the role or the sign-in goes", async () => {
  const [demoted, signedOut] = [await app.admin(), await app.admin()];
  await app.sql`update auth.users set raw_app_meta_data = '{}' where id = ${demoted.id}`;
  await app.supabase().auth.admin.signOut(signedOut.token);
  assert.equal((await demoted.get("/admin/settings")).status, 403);
  assert.equal((await signedOut.get("/admin/settings")).status, 401);
});
