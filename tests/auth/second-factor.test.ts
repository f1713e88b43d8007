/** The Auth stand-in's TOTP, through supabase-js. */
import { decodeJwt } from "jose";
import { URI } from "otpauth";
import { useApp } from "../support/app.ts";
import { assert, atOnce, has } from "../support/assert.ts";
import { codeFor, wrongCodeFor } from "../support/authenticator.ts";
import { newPhone } from "../support/user.ts";

const app = useApp();

async function given(call) {
  const { data, error } = await call;
  assert.ifError(error);
  return data;
}

async function denied(call, status, code) {
  has((await call).error ?? {}, { status, code });
}

const signIn = async (user) => (await app.supabaseOf(user)).auth;

const enrol = (auth, friendlyName) => auth.mfa.enroll({ factorType: "totp", friendlyName });
const answer = (auth, { id, secret }) => auth.mfa.challengeAndVerify({ factorId: id, code: codeFor(secret) });

async function levels(auth) {
  const level = await given(auth.mfa.getAuthenticatorAssuranceLevel());
  return [
    level.currentLevel,
    level.nextLevel,
    level.currentAuthenticationMethods.map(({ method }) => method),
  ];
}

Deno.test("a user enrols, verifies, and stays at aal2 through a refresh", async () => {
  const user = await app.user();
  const auth = await signIn(user);
  const { id, totp } = await given(auth.mfa.enroll({ factorType: "totp", issuer: "Hazina" }));
  const scanned = URI.parse(totp.uri);
  has(scanned, { issuer: "Hazina", label: user.email });
  assert.equal(scanned.secret.base32, totp.secret);
  assert.match(totp.qr_code, /^data:image\/svg\+xml;utf-8,<svg[^#]+<\/svg>$/);
  assert.deepEqual((await given(auth.mfa.listFactors())).totp, []);
  assert.deepEqual(await levels(auth), ["aal1", "aal1", ["password"]]);

  const challenge = await given(auth.mfa.challenge({ factorId: id }));
  await given(auth.mfa.verify({ factorId: id, challengeId: challenge.id, code: scanned.generate() }));
  assert.deepEqual(await levels(auth), ["aal2", "aal2", ["totp", "password"]]);
  const { session } = await given(auth.refreshSession());
  assert.deepEqual(await levels(auth), ["aal2", "aal2", ["totp", "password"]]);

  const factors = await given(auth.mfa.listFactors());
  has(factors.totp[0], { id, factor_type: "totp", status: "verified" });
  assert(!JSON.stringify([factors, session]).includes(totp.secret));
});

Deno.test("each new sign-in starts at aal1, and verifying ends the user's other aal1 sign-ins", async () => {
  const user = await app.withSecondFactor(await app.user());
  assert.equal(decodeJwt(user.token).aal, "aal2");
  const [auth, other] = [await signIn(user), await signIn(user)];
  assert.deepEqual(await levels(auth), ["aal1", "aal2", ["password"]]);

  await given(answer(auth, user.factor));
  await denied(other.refreshSession(), 400, "refresh_token_not_found");
  await given(app.supabase().auth.getUser(user.token));
});

Deno.test("a password alone can neither add a factor beside a verified one nor remove it", async () => {
  const user = await app.withSecondFactor(await app.user());
  const auth = await signIn(user);
  await denied(enrol(auth, "spare"), 403, "insufficient_aal");
  await denied(auth.mfa.unenroll({ factorId: user.factor.id }), 422, "insufficient_aal");

  await given(answer(auth, user.factor));
  await given(enrol(auth, "spare"));
  await given(auth.mfa.unenroll({ factorId: user.factor.id }));
  await given(auth.refreshSession());
  assert.deepEqual(await levels(auth), ["aal1", "aal1", ["password"]]);
});

Deno.test("a code must be right and recent, and its challenge unused and unexpired", async () => {
  const auth = await signIn(await app.user());
  const { id: factorId, totp: { secret } } = await given(enrol(auth));
  const start = async () => (await given(auth.mfa.challenge({ factorId }))).id;
  const verify = (challengeId, code = codeFor(secret)) => auth.mfa.verify({ factorId, challengeId, code });

  const [first, second] = [await start(), await start()];
  for (const code of [wrongCodeFor(secret), codeFor(secret, -120), "12345", "éééééé"]) {
    await denied(verify(first, code), 422, "mfa_verification_failed");
  }
  await denied(verify(first, ""), 400, "validation_failed");
  await denied(verify(crypto.randomUUID()), 422, "mfa_factor_not_found");
  await app
    .sql`update auth.mfa_challenges set created_at = now() - interval '301 seconds' where id = ${second}`;
  await denied(verify(second), 422, "mfa_challenge_expired");
  assert.deepEqual(await levels(auth), ["aal1", "aal1", ["password"]]);

  // A phone's clock may be a little ahead.
  await given(verify(first, codeFor(secret, 30)));
  await denied(verify(first), 422, "mfa_ip_address_mismatch");
});

Deno.test("nobody can use or remove another user's factor", async () => {
  const { factor } = await app.withSecondFactor(await app.user());
  const auth = await signIn(await app.user());
  await denied(answer(auth, factor), 404, "mfa_factor_not_found");
  for (const factorId of [factor.id, "nonsense"]) {
    await denied(auth.mfa.unenroll({ factorId }), 404, "mfa_factor_not_found");
  }
  await denied(enrol(app.supabase().auth), 403, "bad_jwt");
});

Deno.test("unfinished enrolments hold their names, count towards ten, and go when one is verified", async () => {
  const auth = await signIn(await app.user());
  const [{ id, totp }, abandoned] = await atOnce(10, (index) => given(enrol(auth, `phone ${index}`)));
  await denied(enrol(auth, "phone 0"), 422, "mfa_factor_name_conflict");
  await denied(enrol(auth, "one more"), 422, "too_many_enrolled_mfa_factors");
  await given(auth.mfa.unenroll({ factorId: abandoned.id }));

  await given(answer(auth, { id, ...totp }));
  assert.deepEqual((await given(auth.mfa.listFactors())).all.map(({ id }) => id), [id]);
});

Deno.test("a sign-in by SMS says so in its token, and cannot enrol without an email address", async () => {
  const { auth } = app.supabase();
  const phone = newPhone();
  await given(auth.signInWithOtp({ phone }));
  const [token] = /\d{6}/.exec((await app.handset(phone)).messages[0].text);
  await given(auth.verifyOtp({ phone, token, type: "sms" }));
  assert.deepEqual(await levels(auth), ["aal1", "aal1", ["otp"]]);
  assert.match((await enrol(auth)).error.message, /email address/);
});
