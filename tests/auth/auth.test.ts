import { Webhook } from "standardwebhooks";
import { PASSWORD, useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { newPhone, NUMBERS, User } from "../support/user.ts";

const app = useApp();

async function signInBySms(phone, auth = app.supabase().auth) {
  assert.ifError((await auth.signInWithOtp({ phone: `+${phone}` })).error);
  return await auth.verifyOtp({ phone, token: await new User(app, { phone }).code(), type: "sms" });
}

Deno.test("supabase-js signs in by SMS, refreshes, reads the user and signs out", async () => {
  const [phone, { auth }] = [newPhone(), app.supabase()];
  const { data: { session } } = await signInBySms(phone, auth);
  const refreshed = (await auth.refreshSession()).data.session;
  assert.notEqual(refreshed.refresh_token, session.refresh_token);
  ok(await new User(app, { token: refreshed.access_token }).lookUp());
  assert.equal((await auth.getUser()).data.user.phone, phone);

  assert.ifError((await auth.signOut()).error);
  assert.equal((await auth.getUser(refreshed.access_token)).error.name, "AuthSessionMissingError");
  assert.equal((await auth.refreshSession(refreshed)).error.code, "refresh_token_not_found");
});

Deno.test("Auth's refusals reach supabase-js with their codes", async () => {
  const [user, { auth }] = [await app.user(), app.supabase()];
  assert.equal(
    (await auth.signInWithPassword({ email: user.email, password: "wrong" })).error.code,
    "invalid_credentials",
  );
  assert.equal(
    (await auth.signUp({ email: user.email, password: PASSWORD })).error.code,
    "user_already_exists",
  );
  assert.equal(
    (await auth.verifyOtp({ phone: user.phone, token: "000000", type: "sms" })).error.code,
    "otp_expired",
  );
  assert.equal((await auth.admin.createUser({ phone: newPhone() })).error.code, "not_admin");
  assert((await auth.signInWithOtp({ phone: NUMBERS.noSms })).error);
});

Deno.test("a password that a stranger set on a number stops working when the number's owner signs in", async () => {
  const [phone, { auth }] = [newPhone(), app.supabase()];
  assert.equal((await auth.signUp({ phone, password: PASSWORD })).data.session, null);
  assert.ifError((await signInBySms(phone)).error);
  assert.equal(
    (await auth.signInWithPassword({ phone, password: PASSWORD })).error.code,
    "invalid_credentials",
  );
});

Deno.test("a user whom an admin created keeps their password", async () => {
  for (const phone_confirm of [true, false]) {
    const { phone } = await app.user({ phone_confirm });
    assert.ifError((await signInBySms(phone)).error);
    assert.ifError((await app.supabase().auth.signInWithPassword({ phone, password: PASSWORD })).error);
  }
});

Deno.test("the SMS hook sends only what Auth has recently signed", async () => {
  const phone = newPhone();
  const body = JSON.stringify({ user: { phone: "255700000000" }, sms: { otp: "123456", phone } });
  const call = async (secret, at = new Date(), others = "") => {
    const signature = others + new Webhook(secret.replace("v1,", "")).sign("id", at, body);
    const headers = {
      "webhook-id": "id",
      "webhook-timestamp": String(Math.floor(at / 1000)),
      "webhook-signature": signature,
    };
    return (await app.anyone.post("/api/auth/send-sms", body, headers)).status;
  };
  const { hookSecret } = app.stack.secrets;
  assert.equal((await app.anyone.post("/api/auth/send-sms", body)).status, 401);
  assert.equal(await call(`whsec_${btoa("another secret of the right length")}`), 401);
  assert.equal(await call(hookSecret, new Date(Date.now() - 3600_000)), 401);
  assert.deepEqual(app.gateway.calls, []);

  assert.equal(await call(hookSecret, new Date(), "v1,b2xk, "), 200);
  assert.match((await app.handset(phone)).messages[0].text, /^Your code is 123456\./);
});

Deno.test("an account that already has a miswritten number can still sign in, since it may hold money", async () => {
  const { phone } = await app.user({ phone: "2550754000222" });
  assert.ifError((await app.supabase().auth.signInWithOtp({ phone })).error);
});
