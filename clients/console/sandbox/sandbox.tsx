/** A wallet beside the phone that receives its codes and prompts. */
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { createHazina } from "../../typescript/src/index.ts";
import { useCaptcha } from "../access/captcha.tsx";
import { type Config, connect, type Connection, orThrow, useSignedIn } from "../connection.ts";
import { Field, Form } from "../frame/forms.tsx";
import { Page } from "../frame/page.tsx";
import { Problem } from "../frame/problem.tsx";
import { Phone } from "./phone.tsx";
import { SampleMonth, simulatorOf } from "./sample-month.tsx";
import { type AskForCode, Wallet } from "./wallet.tsx";

interface Question {
  text: string;
  answer(code: string): Promise<void>;
  cancel(): void;
}

/**
 * Never one of the simulator's special numbers (2557549990xx). Its last three digits differ from theirs too,
 * because the wallet finds a channel by those digits.
 */
const randomPhone = () =>
  `255754${100 + Math.floor(Math.random() * 800)}${100 + Math.floor(Math.random() * 900)}`;

/** Made once and kept across visits to the view, because two clients must not share one stored sign-in. */
let connection: Connection | undefined;

function Customer({ config }: { config: Config }): VNode {
  const customer = connection ??= connect(config, "customer");
  const api = useMemo(() => createHazina(customer), [customer]);
  const { widget, attempt } = useCaptcha(config.captcha);
  const signedIn = useSignedIn(customer);
  const [newPhone, setNewPhone] = useState(randomPhone);
  const [question, setQuestion] = useState<Question>();
  const [answers, setAnswers] = useState(0);
  const [error, setError] = useState<unknown>();
  const phone = signedIn?.name ?? newPhone;

  const askForCode: AskForCode = (text, check) =>
    new Promise((resolve, reject) => {
      const close = () => (setQuestion(undefined), setError(undefined));
      setQuestion({
        text,
        answer: (code) => check(code).then((result) => (close(), resolve(result))),
        cancel: () => (close(), reject(new Error("Cancelled."))),
      });
    });

  async function signIn(): Promise<void> {
    await attempt((options) => customer.auth.signInWithOtp({ phone, options }));
    await askForCode(
      "Sign in with the code on the phone.",
      async (token) => orThrow(await customer.auth.verifyOtp({ phone, token, type: "sms" })),
    );
  }

  return (
    <div class="sandbox">
      <div class="stack">
        {question && (
          <Form
            key={question.text}
            class="card asking"
            action="Confirm"
            onCancel={question.cancel}
            onSubmit={({ code }) => question.answer(code)}
          >
            <p>{question.text}</p>
            <Field label="Code from the SMS" name="code" inputMode="numeric" autocomplete="one-time-code" />
            {error !== undefined && <Problem error={error} />}
          </Form>
        )}
        {signedIn === null && (
          <Form class="card" action="Send a sign-in code" onSubmit={signIn}>
            <h2>Be a customer</h2>
            <p>
              Sign in as +{phone}, top up, and withdraw. Selcom and the phone are simulated; everything
              between them is real.
            </p>
            {widget}
          </Form>
        )}
        {signedIn && (
          <>
            <Wallet api={api} phone={phone} answers={answers} askForCode={askForCode} />
            <button
              type="button"
              onClick={() => (question?.cancel(), setNewPhone(randomPhone()), customer.auth.signOut())}
            >
              New customer
            </button>
          </>
        )}
      </div>
      <Phone
        key={question?.text}
        simulatorUrl={simulatorOf(config)}
        number={phone}
        onCode={question && ((code) => question.answer(code).catch(setError))}
        onAnswer={() => setAnswers(answers + 1)}
      />
    </div>
  );
}

export function Sandbox({ config, onFilled }: { config: Config; onFilled?(): void }): VNode {
  return (
    <Page title="Sandbox" about="Nothing here is real money.">
      <SampleMonth config={config} onFilled={onFilled} />
      <Customer config={config} />
    </Page>
  );
}
