import type { VNode } from "preact";
import { useCaptcha } from "./captcha.tsx";
import type { Config, Connection } from "../connection.ts";
import { Field, Form, type Values } from "../frame/forms.tsx";

/** Made by supabase/seed.sql, so it exists only in a sandbox. */
const SANDBOX_ADMIN = { email: "admin@hazina.test", password: "sandbox-admin" };

export function SignIn({ operator, config }: { operator: Connection; config: Config }): VNode {
  const { widget, attempt } = useCaptcha(config.captcha);
  const signIn = ({ email, password }: Values) =>
    attempt((options) => operator.auth.signInWithPassword({ email, password, options }));
  return (
    <div class="narrow">
      {config.sandbox && (
        <Form
          class="card"
          action="Sign in as the sandbox admin"
          onSubmit={() => signIn(SANDBOX_ADMIN)}
        >
          <p>This sandbox comes with a super admin.</p>
        </Form>
      )}
      <Form class="card" action="Sign in" onSubmit={signIn}>
        <h1>Staff sign-in</h1>
        <Field label="Email" name="email" type="email" autocomplete="username" />
        <Field label="Password" name="password" type="password" autocomplete="current-password" />
        {widget}
      </Form>
    </div>
  );
}
