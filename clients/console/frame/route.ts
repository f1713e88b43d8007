/** The view and its filters are in the URL's fragment, as `#path/id?filter=value`, so any static host will do. */
import { useEffect, useState } from "preact/hooks";

export type Query = Record<string, string | undefined>;

interface Route {
  path: string;
  id?: string;
  query: Query;
}

function currentRoute(): Route {
  const [, path, id, search] = /^#?\/?([^/?]*)\/?([\w-]*)[^?]*\??(.*)$/s.exec(location.hash) ?? [];
  return { path, id: id || undefined, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function hrefOf(path: string, id?: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => value ? [[name, value]] : []);
  return `#${path}${id ? `/${id}` : ""}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

/** The present address with some filters changed. A cursor belongs to the old filters, so it is dropped. */
export function hrefWith(changes: Query): string {
  const { path, id, query } = currentRoute();
  return hrefOf(path, id, { ...query, cursor: undefined, ...changes });
}

export function go(href: string, how: "assign" | "replace" = "assign"): void {
  location[how](href);
}

export function useRoute(): Route {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return currentRoute();
}
