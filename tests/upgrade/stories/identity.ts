import { PASSWORD } from "../../support/app.ts";
import { assert } from "../../support/assert.ts";
import { newPhone, User } from "../../support/user.ts";

export const stories = {
  async "a password and a refresh token still sign in"(old) {
    const { email } = await old.funded();
    const signIn = (app) => app.supabase().auth.signInWithPassword({ email, password: PASSWORD });
    const { session } = (await signIn(old)).data;
    return {
      async finish(app) {
        for (
          const { data, error } of [await app.supabase().auth.refreshSession(session), await signIn(app)]
        ) {
          assert.ifError(error);
          assert.equal(await new User(app, { token: data.session.access_token }).balance(), 50_000);
        }
      },
    };
  },

  async "an unconfirmed sign-up loses its password when the phone's owner signs in"(old) {
    const phone = newPhone();
    assert.ifError((await old.supabase().auth.signUp({ phone, password: PASSWORD })).error);
    return {
      async finish(app) {
        const { auth } = app.supabase();
        assert.ifError((await auth.signInWithOtp({ phone })).error);
        const token = await new User(app, { phone }).code();
        assert.ifError((await auth.verifyOtp({ phone, token, type: "sms" })).error);
        const { error } = await auth.signInWithPassword({ phone, password: PASSWORD });
        assert.equal(error?.code, "invalid_credentials");
      },
    };
  },
};
