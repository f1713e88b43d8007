/** Links to the things that have pages. */
import type { ComponentChildren, VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { hrefOf } from "./route.ts";
import { useStaff } from "./staff.ts";

export interface Thing {
  /** As in a search hit, such as TOP_UP. */
  kind: string;
  id: string;
}

/** Gives a function from a thing to its page's address, if some view shows that kind. */
export function useHrefOf(): (thing?: Thing | null) => string | undefined {
  const { views } = useStaff();
  return (thing) => {
    const view = thing && views.find(({ kind }) => kind === thing.kind);
    return view ? hrefOf(view.path, thing.id) : undefined;
  };
}

/** It is plain text for a kind that has no page. */
export function LinkTo({ children, ...thing }: Thing & { children: ComponentChildren }): VNode {
  const href = useHrefOf()(thing);
  return href ? <a href={href}>{children}</a> : <>{children}</>;
}

export function CustomerLink({ userId, userName }: { userId: string; userName: string }): VNode {
  return <LinkTo kind="CUSTOMER" id={userId}>{userName}</LinkTo>;
}

type Entry = Pick<
  Schemas["Transaction"],
  "collectionRequestId" | "disbursementRequestId" | "orderId" | "referenceType" | "referenceId"
>;

/** What made a ledger entry. */
export function causeOf(entry: Entry): Thing | undefined {
  if (entry.collectionRequestId) return { kind: "TOP_UP", id: entry.collectionRequestId };
  if (entry.disbursementRequestId) return { kind: "PAYOUT", id: entry.disbursementRequestId };
  if (entry.orderId) return { kind: "ORDER", id: entry.orderId };
  return entry.referenceType === "TREASURY" ? { kind: "MOVEMENT", id: entry.referenceId } : undefined;
}
