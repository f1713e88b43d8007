/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { render, type VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { allowOnly } from "./captcha-providers.ts";
import { type Config, connect, loadConfig, useSignedIn } from "./connection.ts";
import { Problem } from "./forms.tsx";
import { inWords } from "./rows.tsx";
import { Audit } from "./views/audit.tsx";
import { Books } from "./views/books.tsx";
import { Merchants } from "./views/merchants.tsx";
import { Review } from "./views/review.tsx";
import { Sandbox } from "./views/sandbox.tsx";
import { Search } from "./views/search.tsx";
import {
  AfterSecondFactor,
  fetchOrAskForFactor,
  SECOND_FACTOR_VIEW,
  SecondFactor,
} from "./views/second-factor.tsx";
import { Settings } from "./views/settings.tsx";
import { SignIn } from "./views/sign-in.tsx";

const STAFF_VIEWS = new Map(
  Object.entries({
    review: Review,
    search: Search,
    merchants: Merchants,
    books: Books,
    settings: Settings,
    audit: Audit,
  }),
);

function useHash(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  return hash.slice(1);
}

function Console({ config }: { config: Config }): VNode {
  const operator = useMemo(() => connect(config, "operator", { fetch: fetchOrAskForFactor }), [config]);
  const customer = useMemo(() => connect(config, "customer"), [config]);
  const signedIn = useSignedIn(operator);
  const names = [...config.sandbox ? ["sandbox"] : [], ...STAFF_VIEWS.keys(), SECOND_FACTOR_VIEW];
  const hash = useHash();
  const current = names.includes(hash) ? hash : names[0];
  const View = STAFF_VIEWS.get(current);
  const isForStaff = current !== "sandbox";

  return (
    <>
      <header>
        <h1>Hazina</h1>
        <nav aria-label="Views">
          {names.map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === current ? "page" : undefined}>
              {inWords(name.replace("-", " "))}
            </a>
          ))}
        </nav>
        {signedIn && (
          <button
            type="button"
            title={signedIn}
            onClick={() => operator.auth.signOut({ scope: "local" })}
          >
            Sign out
          </button>
        )}
      </header>
      <main>
        {!isForStaff && (
          <Sandbox
            customer={customer}
            simulatorUrl={`${config.supabaseUrl}/functions/v1/sandbox`}
            captcha={config.captcha}
          />
        )}
        {isForStaff && signedIn === null && <SignIn operator={operator} config={config} />}
        {isForStaff && signedIn && (
          <AfterSecondFactor auth={operator.auth}>
            {View ? <View api={operator.api} /> : <SecondFactor auth={operator.auth} />}
          </AfterSecondFactor>
        )}
      </main>
    </>
  );
}

try {
  const config = await loadConfig();
  allowOnly(config.captcha?.provider);
  render(<Console config={config} />, document.body);
} catch (error) {
  render(<Problem error={error} />, document.body);
}
