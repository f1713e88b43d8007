/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import inter from "@fontsource-variable/inter/files/inter-latin-wght-normal.woff2" with { type: "bytes" };
import { render, type VNode } from "preact";
import { useMemo } from "preact/hooks";
import { allowOnly } from "./access/captcha-providers.ts";
import { AskForCode, useFactorsToAsk } from "./access/second-factor.tsx";
import { SignIn } from "./access/sign-in.tsx";
import { type Config, connect, loadConfig, useSignedIn } from "./connection.ts";
import { Tabs } from "./frame/filters.tsx";
import { Show } from "./frame/loading.tsx";
import { Brand } from "./frame/navigation.tsx";
import { Problem } from "./frame/problem.tsx";
import { useRoute } from "./frame/route.ts";
import { Shell } from "./frame/shell.tsx";
import { Sandbox } from "./sandbox/sandbox.tsx";
import { viewsFor } from "./views/index.ts";

function Console({ config }: { config: Config }): VNode | null {
  const operator = useMemo(() => connect(config, "operator"), [config]);
  const me = useSignedIn(operator);
  const toAsk = useFactorsToAsk(operator.auth, me?.id);
  const { path } = useRoute();
  if (me === undefined) return null;
  if (me && !toAsk.isBusy && !toAsk.error && toAsk.data?.length === 0) {
    return <Shell operator={operator} config={config} me={me} views={viewsFor(config)} />;
  }

  // The simulated phone needs no staff sign-in, and is where a newcomer starts.
  const isPlaying = config.sandbox && (path === "sandbox" || path === "");
  return (
    <div class="entrance">
      <header>
        <Brand />
        {config.sandbox && (
          <Tabs
            as="segments"
            label="Views"
            tabs={[["Sandbox", "#sandbox"], ["Staff console", "#overview"]]}
            current={isPlaying ? "Sandbox" : "Staff console"}
          />
        )}
        {me && (
          <button type="button" onClick={() => operator.auth.signOut({ scope: "local" })}>Sign out</button>
        )}
      </header>
      <main>
        {isPlaying && <Sandbox config={config} />}
        {!isPlaying && !me && <SignIn operator={operator} config={config} />}
        {!isPlaying && me && (
          <Show from={toAsk}>
            {(factors) => factors.length > 0 && <AskForCode auth={operator.auth} factors={factors} />}
          </Show>
        )}
      </main>
    </div>
  );
}

try {
  document.fonts.add(new FontFace("Inter", inter, { weight: "100 900" }));
  const config = await loadConfig();
  allowOnly(config.captcha?.provider);
  render(<Console config={config} />, document.body);
} catch (error) {
  render(<Problem error={error} />, document.body);
}
