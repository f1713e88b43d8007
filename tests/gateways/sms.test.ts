import { loadConfig } from "../../functions/_shared/config.ts";
import { createSms } from "../../functions/_shared/sms.ts";
import { claimPort } from "../../supabase/local/ports.ts";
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

const refusal = (reason) => ({ reason, mayHaveGone: false });
const unclear = (reason) => ({ reason, mayHaveGone: true });

Deno.test("a refusal inside a 200 is a failure", async () => {
  assert.deepEqual(await client("beem").send(NUMBERS.noSms, "Habari"), refusal("code 101"));
  assert.deepEqual(await client("nextsms").send(NUMBERS.noSms, "Habari"), refusal("REJECTED_DESTINATION"));
  app.gateway.on("/sms/", () => Response.json({ code: 100, valid: 0, invalid: 1 }));
  assert.notEqual(await client("beem").send(newPhone(), "Habari"), null);
});

Deno.test("wrong credentials and no connection are refusals, and after an HTML page or silence it may have gone", async () => {
  for (const [provider, code] of [["beem", "code 120"], ["nextsms", "HTTP 401"]]) {
    const send = (config) => client(provider, config).send(newPhone(), "Habari");
    app.gateway.restore();
    assert.deepEqual(await send({ SMS_API_SECRET: "wrong" }), refusal(code));
    assert.deepEqual(
      await send({ SMS_BASE_URL: `http://127.0.0.1:${claimPort(0)}` }),
      refusal("connection failed"),
    );
    app.gateway.on("/sms/", htmlPage(200));
    assert.deepEqual(await send(), unclear("unreadable reply"));
    app.gateway.on("/sms/", silence);
    assert.deepEqual(await send({ SMS_TIMEOUT_MS: 100 }), unclear("timed out"));
  }
});
