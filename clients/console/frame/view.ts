import type { ComponentType } from "preact";
import type { IconName } from "./icons.tsx";
import type { Query } from "./route.ts";

/** Work that waits for a person. */
interface Queue {
  /** Its name in `/admin/attention`. */
  name: string;
  label: string;
  /** The filters that show it in the view's list. */
  query?: Query;
}

/** One part of the console. `views/index.ts` lists them all. */
export interface View {
  path: string;
  title: string;
  /** Without this it is not in the navigation. */
  menu?: { group: string; icon: IconName };
  /** Shown at `#path`. */
  Main: ComponentType;
  /** Shown at `#path/ID`. */
  Detail?: ComponentType<{ id: string }>;
  /** The kind of search hit that `Detail` shows. */
  kind?: string;
  queue?: Queue;
}
