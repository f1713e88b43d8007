/** The Auth stand-in, through supabase-js. */
import { PASSWORD, useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { newPhone, User } from "../support/user.ts";

const app = useApp();

const signIn = async (user, password) => (await app.supabaseOf(user, password)).auth;
const refusalOf = async (auth, changes) => (await auth.updateUser(changes)).error?.code;

Deno.test("a user gives themselves a name, which their wallet shows, and other metadata stays", async () => {
  const user = await app.user({ user_metadata: { locale: "sw", colour: "red" } });
  const { data } = await (await signIn(user)).updateUser({ data: { name: "Asha Juma", colour: null } });
  assert.deepEqual(data.user.user_metadata, { locale: "sw", name: "Asha Juma" });
  has(ok(await user.get("/wallet/my-wallet")), { accountUserName: "Asha Juma" });
});

Deno.test("a user cannot give themselves a role, and is told that an email cannot be changed here", async () => {
  const auth = await signIn(await app.user());
  assert.equal(await refusalOf(auth, { app_metadata: { roles: ["SUPER_ADMIN"] } }), "not_admin");
  assert.match((await auth.updateUser({ email: "new@hazina.test" })).error.message, /stand-in/);
});

Deno.test("a new password ends the user's other sign-ins", async () => {
  const user = await app.user();
  const [auth, other] = [await signIn(user), await signIn(user)];
  assert.equal(await refusalOf(auth, { password: "short" }), "weak_password");
  assert.equal(await refusalOf(auth, { password: PASSWORD }), "same_password");
  assert.equal(await refusalOf(auth, { password: "another password" }), undefined);
  assert.ifError((await auth.getUser()).error);
  assert((await other.getUser()).error);
  await signIn(user, "another password");
});

Deno.test("a new phone is the user's only once its code is verified, and holds up withdrawals at first", async () => {
  const [user, phone] = [await app.funded(50_000, {}), newPhone()];
  const auth = await signIn(user);
  assert.equal(await refusalOf(auth, { phone: (await app.user()).phone }), "phone_exists");
  has((await auth.updateUser({ phone })).data.user, { phone: user.phone, new_phone: phone });

  const token = await new User(app, { phone }).code();
  assert.equal((await auth.verifyOtp({ phone, token, type: "sms" })).error.code, "otp_expired");
  has((await auth.verifyOtp({ phone, token, type: "phone_change" })).data.user, { id: user.id, phone });
  assert.equal((await auth.verifyOtp({ phone, token, type: "phone_change" })).error.code, "otp_expired");
  refusedAs(await user.startWithdrawal(), 400, "PHONE_RECENTLY_CHANGED");
});

Deno.test("a user who has a second factor needs it to change a password or a phone, but not a name", async () => {
  const user = await app.user();
  await app.withSecondFactor(user);
  const auth = await signIn(user);
  assert.equal(await refusalOf(auth, { password: "another password" }), "insufficient_aal");
  assert.equal(await refusalOf(auth, { phone: newPhone() }), "insufficient_aal");
  assert.equal(await refusalOf(auth, { data: { name: "Asha" } }), undefined);
});

Deno.test("a soft deletion keeps a wallet's money, ends the sign-ins, and frees the phone and the email", async () => {
  const user = await app.funded(5000);
  const { admin } = app.supabase(app.stack.secrets.secretKey).auth;
  assert((await admin.deleteUser(user.id)).error);
  for (const _ of [1, 2]) assert.ifError((await admin.deleteUser(user.id, true)).error);

  const { user: left } = (await admin.getUserById(user.id)).data;
  assert(left.deleted_at && left.phone !== user.phone && left.email !== user.email);
  assert.equal((await user.startTopUp()).status, 401);
  assert.equal(await user.balance(), 5000);
  assert.equal(await (await app.user({ phone: user.phone, email: user.email })).balance(), 0);
});

Deno.test("a phone without its country code is refused with an example", async () => {
  const { error } = await app.supabase().auth.signInWithOtp({ phone: "0712345678" });
  assert.match(error.message, /^Invalid phone number format \(E\.164 required\).*\+255712345678/);
});
