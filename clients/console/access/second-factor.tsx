/** A staff member's second factor: setting up an authenticator app, and giving its code after signing in. */
import type { Factor } from "@supabase/supabase-js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type Connection, orThrow } from "../connection.ts";
import { Choice, Field, Form } from "../frame/forms.tsx";
import { type Loaded, Show, useLoad } from "../frame/loading.tsx";

type Auth = Connection["auth"];

interface Enrolment {
  id: string;
  totp: { qr_code: string; secret: string };
}

async function dataOf<Data>(call: Promise<{ data: Data | null; error: Error | null }>): Promise<Data> {
  const { data, error } = await call;
  if (data === null) throw error;
  return data;
}

/** The factors that would raise this sign-in to aal2. Empty if it is there already, or the user has none. */
async function factorsToAsk(auth: Auth): Promise<Factor[]> {
  const { currentLevel, nextLevel } = await dataOf(auth.mfa.getAuthenticatorAssuranceLevel());
  return currentLevel === "aal2" || nextLevel !== "aal2" ? [] : (await dataOf(auth.mfa.listFactors())).totp;
}

/** Apps show a code as two groups of three, and it is often copied that way. */
function verify(auth: Auth, factorId: string, code: string): Promise<unknown> {
  return dataOf(auth.mfa.challengeAndVerify({ factorId, code: code.replace(/\s/g, "") }));
}

async function enrol(auth: Auth): Promise<Enrolment> {
  // An abandoned set-up cannot be resumed, because Auth shows a secret only once. Remove it, or Auth would
  // refuse the new factor for having the same name.
  for (const { id, factor_type, status } of (await dataOf(auth.mfa.listFactors())).all) {
    if (factor_type === "totp" && status === "unverified") await dataOf(auth.mfa.unenroll({ factorId: id }));
  }
  return await dataOf(auth.mfa.enroll({ factorType: "totp", issuer: "Hazina" }));
}

async function remove(auth: Auth, factorId: string): Promise<void> {
  await dataOf(auth.mfa.unenroll({ factorId }));
  // Without a refresh, the current token would still say aal2 until it expired.
  orThrow(await auth.refreshSession());
}

const nameOf = (factor: Factor) => factor.friendly_name || "Authenticator app";

function CodeField(): VNode {
  return <Field label="Six-digit code" name="code" inputMode="numeric" autocomplete="one-time-code" />;
}

/** The factors whose code a sign-in still has to give. Any one of them will do. */
export function useFactorsToAsk(auth: Auth, userId?: string): Loaded<Factor[]> {
  const toAsk = useLoad(() => userId ? factorsToAsk(auth) : Promise.resolve([]), userId ?? null);
  useEffect(() => {
    const { data } = auth.onAuthStateChange(() => toAsk.reload());
    return () => data.subscription.unsubscribe();
  }, [auth]);
  return toAsk;
}

export function AskForCode({ auth, factors }: { auth: Auth; factors: Factor[] }): VNode {
  return (
    <div class="narrow">
      <Form
        class="card"
        action="Continue"
        onSubmit={({ factorId = factors[0].id, code }) => verify(auth, factorId, code)}
      >
        <h1>Enter the code from your authenticator app</h1>
        {factors.length > 1 && (
          <Choice
            label="App"
            name="factorId"
            options={factors.map((factor) => [factor.id, nameOf(factor)])}
          />
        )}
        <CodeField />
      </Form>
    </div>
  );
}

function SetUp({ auth, onDone }: { auth: Auth; onDone(): void }): VNode {
  const [enrolment, setEnrolment] = useState<Enrolment>();
  if (!enrolment) {
    return (
      <Form key="start" class="card" action="Set up" onSubmit={() => enrol(auth).then(setEnrolment)}>
        <h2>You have no second factor</h2>
        <p>
          With one, signing in takes a code from an authenticator app as well as your password. If staff are
          required to have one, the other views stay closed until you do.
        </p>
      </Form>
    );
  }
  return (
    <Form
      class="card"
      action="Confirm"
      onSubmit={({ code }) => verify(auth, enrolment.id, code).then(onDone)}
      onCancel={() => setEnrolment(undefined)}
    >
      <h2>Scan this with your authenticator app</h2>
      <img class="qr" src={enrolment.totp.qr_code} alt="QR code" />
      <p>
        Or type this secret into the app: <code>{enrolment.totp.secret}</code>
      </p>
      <CodeField />
    </Form>
  );
}

function Enrolled({ factor, onRemove }: { factor: Factor; onRemove(): Promise<void> }): VNode {
  const [isRemoving, setRemoving] = useState(false);
  return (
    <Form
      class="card"
      action={isRemoving ? "Yes, remove it" : "Remove"}
      onSubmit={() => isRemoving ? onRemove() : setRemoving(true)}
      onCancel={isRemoving ? () => setRemoving(false) : undefined}
    >
      <h2>{nameOf(factor)}</h2>
      {isRemoving
        ? <p>Its codes will stop working. Remove it?</p>
        : <p class="notice good">Your second factor is on. Each sign-in asks for its code.</p>}
    </Form>
  );
}

export function SecondFactor({ auth }: { auth: Auth }): VNode {
  const factors = useLoad(() => dataOf(auth.mfa.listFactors()));
  return (
    <div class="narrow">
      <Show from={factors}>
        {({ totp }) =>
          totp.length === 0 ? <SetUp auth={auth} onDone={factors.reload} /> : totp.map((factor) => (
            <Enrolled
              key={factor.id}
              factor={factor}
              onRemove={() => remove(auth, factor.id).then(factors.reload)}
            />
          ))}
      </Show>
    </div>
  );
}
