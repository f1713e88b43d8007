/** What every staff view can reach. */
import { type ComponentChildren, createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Schemas } from "../../typescript/src/index.ts";
import type { Config, Connection, SignedIn } from "../connection.ts";
import type { StaffApi } from "./api.ts";
import { type Loaded, useLoad } from "./loading.tsx";
import type { View } from "./view.ts";

export interface Staff {
  api: StaffApi;
  auth: Connection["auth"];
  config: Config;
  me: SignedIn;
  views: View[];
  view: View;
  attention?: Schemas["Attention"];
  /** Rises with each `refresh`. */
  version: number;
  /** Loads everything on the screen again. */
  refresh(): void;
  /** Confirms something, in words that stay until they are dismissed or the page changes. */
  announce(news: ComponentChildren, tone?: "good" | "warn" | "bad"): void;
}

export const StaffContext = createContext<Staff | undefined>(undefined);

export function useStaff(): Staff {
  const staff = useContext(StaffContext);
  if (!staff) throw new Error("This is for signed-in staff.");
  return staff;
}

/** Reads from the API, and again whenever `key` changes or a decision is made. */
export function useRead<Data>(read: (api: StaffApi) => Promise<Data>, key: unknown = null): Loaded<Data> {
  const { api, version } = useStaff();
  return useLoad(() => read(api), JSON.stringify([key, version]));
}
