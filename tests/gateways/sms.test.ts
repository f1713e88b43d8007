import { loadConfig } from "../../functions/_shared/config.ts";
import { createSms } from "../../functions/_shared/sms.ts";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { newPhone, NUMBERS } from "../support/user.ts";
import { htmlPage, silence } from "../support/wiretap.ts";

const app = useApp();
const client = (SMS_PROVIDER, changes) =>
  createSms({ ...loadConfig({ ...app.stack.env, SMS_PROVIDER }, true), ...changes });

Deno.test("each provider is sent its own wire format", async () => {
  const phone = newPhone();
  for (const provider of ["beem", "nextsms"]) {
    assert.equal(await client(provider).send(phone, "Habari"), null);
  }
  assert.deepEqual(app.gateway.calls, [
    {
      path: "/sandbox/sms/v1/send",
      fields: {
        source_addr: "HAZINA",
        encoding: 0,
        schedule_time: "",
        message: "Habari",
        recipients: [{ recipient_id: 1, dest_addr: phone }],
      },
    },
    { path: "/sandbox/sms/api/sms/v1/text/single", fields: { from: "HAZINA", to: phone, text: "Habari" } },
  ]);
  assert.equal((await app.handset(phone)).messages.length, 2);
});

Deno.test("a refusal inside a 200 is a failure", async () => {
  assert.equal(await client("beem").send(NUMBERS.noSms, "Habari"), "code 106");
  assert.equal(await client("nextsms").send(NUMBERS.noSms, "Habari"), "REJECTED_ROUTE_NOT_AVAILABLE");
  app.gateway.on("/sms/", () => Response.json({ code: 100, valid: 0, invalid: 1 }));
  assert.notEqual(await client("beem").send(newPhone(), "Habari"), null);
});

Deno.test("wrong credentials, an HTML page and silence are failures", async () => {
  for (const provider of ["beem", "nextsms"]) {
    app.gateway.restore();
    assert.equal(await client(provider, { SMS_API_SECRET: "wrong" }).send(newPhone(), "Habari"), "HTTP 401");
    app.gateway.on("/sms/", htmlPage(200));
    assert.equal(await client(provider).send(newPhone(), "Habari"), "unreadable reply");
    app.gateway.on("/sms/", silence);
    assert.equal(await client(provider, { SMS_TIMEOUT_MS: 100 }).send(newPhone(), "Habari"), "timed out");
  }
});
