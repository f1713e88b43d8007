/** What surrounds every staff view. */
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Config, Connection, SignedIn } from "../connection.ts";
import { createStaffApi } from "./api.ts";
import { Icon } from "./icons.tsx";
import { useLoad } from "./loading.tsx";
import { Brand, Navigation, SearchBox } from "./navigation.tsx";
import { PauseBanner } from "./pause.tsx";
import { useRoute } from "./route.ts";
import { type Staff, StaffContext } from "./staff.ts";
import type { View } from "./view.ts";

const ATTENTION_EVERY_MS = 30_000;

interface ShellProps {
  operator: Connection;
  config: Config;
  me: SignedIn;
  /** An address that names none of these, such as the former #review, opens the first. */
  views: View[];
}

export function Shell({ operator, config, me, views }: ShellProps): VNode {
  const api = useMemo(() => createStaffApi(operator), [operator]);
  const { path, id } = useRoute();
  const view = views.find((view) => view.path === path) ?? views[0];
  const place = `${view.path}/${id}`;
  const [version, setVersion] = useState(0);
  const [news, setNews] = useState<{ words: ComponentChildren; tone: string }>();
  const [isMenuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);

  const attention = useLoad(() => api.get("/admin/attention"), `${place} ${version}`);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || attention.reload(), ATTENTION_EVERY_MS);
    return () => clearInterval(timer);
  }, []);
  useLayoutEffect(() => {
    setNews(undefined);
    scrollTo(0, 0);
    // Move the focus to the new page for keyboards and screen readers, unless a search is being typed.
    if (!document.activeElement?.matches("input:valid")) main.current?.focus({ preventScroll: true });
  }, [place]);

  const staff: Staff = {
    api,
    auth: operator.auth,
    config,
    me,
    views,
    view,
    version,
    attention: attention.data,
    refresh: () => setVersion((version) => version + 1),
    announce: (words, tone = "good") => setNews({ words, tone }),
  };

  return (
    <StaffContext.Provider value={staff}>
      <div class="shell">
        <header>
          <button
            type="button"
            class="menu"
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          >
            <Icon name="menu" />
          </button>
          <SearchBox />
          {config.sandbox && <span class="pill warn">Sandbox</span>}
        </header>
        <aside class={isMenuOpen ? "open" : undefined} aria-label="Menu" onClick={() => setMenuOpen(false)}>
          <Brand />
          <Navigation />
          <div class="me">
            <p title={me.name}>
              {me.name}
              <small>{me.isSuperAdmin ? "Super admin" : "Read only"}</small>
            </p>
            <button type="button" onClick={() => operator.auth.signOut({ scope: "local" })}>Sign out</button>
          </div>
        </aside>
        <main ref={main} tabIndex={-1}>
          <PauseBanner />
          {id && view.Detail ? <view.Detail key={place} id={id} /> : <view.Main key={place} />}
          <div class="news" role="status">
            {news && (
              <div class={`notice ${news.tone}`}>
                <p>{news.words}</p>
                <button type="button" onClick={() => setNews(undefined)}>Hide</button>
              </div>
            )}
          </div>
        </main>
      </div>
    </StaffContext.Provider>
  );
}
