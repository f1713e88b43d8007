/** A change to money or rights. It asks first, shows its figures, takes a note, and says how it ended. */
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { readAmount } from "../../../functions/_shared/money.ts";
import { HazinaError, newIdempotencyKey } from "../../typescript/src/index.ts";
import { AwaitsApproval, type StaffApi } from "./api.ts";
import { DialogButton } from "./dialog.tsx";
import { Field, Form, type Values } from "./forms.tsx";
import { LinkTo } from "./links.tsx";
import { Facts, type Labelled } from "./page.tsx";
import { useStaff } from "./staff.ts";

interface DecisionProps<Result> {
  /** The words on the button that opens it, and on the one that confirms it unless `action` is given. */
  label: string;
  title?: string;
  action?: string;
  isPrimary?: boolean;
  /** Says what will happen. */
  effect: string;
  /** The figures that it is about. A function is given the fields as they are typed. */
  figures?: Labelled | ((values: Values) => Labelled);
  /** `values` has the fields, `note`, and an `idempotencyKey` that lasts until the dialog closes. */
  send(api: StaffApi, values: Values): Promise<Result>;
  /** Confirms that it happened. */
  done: string | ((values: Values, result: Result) => string);
  /** Shows what the API gives only once. The dialog then stays open until it is closed. */
  reveal?(result: Result): ComponentChildren;
  /** What to do after a lost reply, if sending it again is not safe. */
  ifUncertain?: string;
  /** By default only a super admin sees it. */
  isForAllStaff?: boolean;
  /** The ids of the people whom it concerns, who may not decide it. */
  parties?: string[];
  noteHelp?: string;
  /** False for a route that keeps no note. */
  takesNote?: boolean;
  /** Its fields. */
  children?: ComponentChildren | ((values: Values) => ComponentChildren);
}

/** An amount as the API will read it, or 0 if it will refuse it. */
export function amountIn(typed = ""): number {
  const read = readAmount(typed);
  return "amount" in read ? Number(read.amount) : 0;
}

export function AmountField({ label = "Amount (TZS)", name = "amount", required = true }): VNode {
  return <Field label={label} name={name} required={required} inputMode="decimal" autocomplete="off" />;
}

/**
 * Refreshes the page only when the dialog closes. A refresh that failed earlier would replace the page with
 * an error, and the secret in the dialog would be lost.
 */
function Revealed({ close, children }: { close(): void; children: ComponentChildren }): VNode {
  const { refresh } = useStaff();
  useEffect(() => refresh, []);
  return <Form action="Done" onSubmit={close}>{children}</Form>;
}

function Question<Result>({ close, ...decision }: DecisionProps<Result> & { close(): void }): VNode {
  const { label, action = label, effect, figures, send, done, reveal, noteHelp, children } = decision;
  const { takesNote = true, ifUncertain = "Sending it again from here is safe." } = decision;
  const { api, announce, refresh } = useStaff();
  const [idempotencyKey] = useState(newIdempotencyKey);
  const [typed, setTyped] = useState<Values>({});
  const [revealed, setRevealed] = useState<ComponentChildren>();

  async function decide(values: Values): Promise<void> {
    try {
      const result = await send(api, { ...values, idempotencyKey });
      announce(typeof done === "string" ? done : done(values, result));
      if (reveal) return setRevealed(reveal(result));
    } catch (error) {
      if (error instanceof HazinaError && error.isUncertain) {
        throw new Error(`${error.message} This may have gone through. ${ifUncertain}`);
      }
      if (!(error instanceof AwaitsApproval)) throw error;
      announce(
        <>
          {error.message} <LinkTo kind="APPROVAL" id={error.approvalId}>See the request</LinkTo>
        </>,
        "warn",
      );
    }
    close();
    refresh();
  }

  if (revealed) return <Revealed close={close}>{revealed}</Revealed>;
  return (
    <Form action={action} onSubmit={decide} onEdit={setTyped} onCancel={() => (close(), refresh())}>
      <p>{effect}</p>
      {typeof children === "function" ? children(typed) : children}
      {figures && <Facts as="figures" of={typeof figures === "function" ? figures(typed) : figures} />}
      {takesNote && (
        <Field
          label="Note for the audit log"
          name="note"
          help={noteHelp}
          maxLength={500}
          autocomplete="off"
        />
      )}
    </Form>
  );
}

export function Decision<Result>(decision: DecisionProps<Result>): VNode | null {
  const { label, title, isPrimary, isForAllStaff, parties } = decision;
  const { me } = useStaff();
  if (!(me.isSuperAdmin || isForAllStaff) || parties?.includes(me.id)) return null;
  return (
    <DialogButton label={label} title={title} isPrimary={isPrimary}>
      {(close) => <Question {...decision} close={close} />}
    </DialogButton>
  );
}
