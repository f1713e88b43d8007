import type { ComponentType } from "preact";
import type { StaffApi } from "./api.ts";
import { Show } from "./loading.tsx";
import { Page, type PageProps } from "./page.tsx";
import { useRead, useStaff } from "./staff.ts";

/** The page of one thing: how to read it, and what to show once it is read. */
export function detailPage<Subject>(
  read: (api: StaffApi, id: string) => Promise<Subject>,
  describe: (subject: Subject) => PageProps,
): ComponentType<{ id: string }> {
  return function Detail({ id }) {
    const { view } = useStaff();
    const loaded = useRead((api) => read(api, id), id);
    const show = (subject: Subject) => <Page parent={view.menu && view} {...describe(subject)} />;
    const shown = <Show from={loaded}>{show}</Show>;
    return loaded.error ? <Page title={view.title}>{shown}</Page> : shown;
  };
}
