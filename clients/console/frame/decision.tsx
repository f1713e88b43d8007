/** A change to money or rights. It asks first, shows its figures, takes a note, and says how it ended. */
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { readAmount } from "../../../functions/_shared/money.ts";
import { HazinaError, newIdempotencyKey } from "../../typescript/src/index.ts";
import { AwaitsApproval, type StaffApi } from "./api.ts";
import { DialogButton } from "./dialog.tsx";
import { Field, Form, type Values } from "./forms.tsx";
import { LinkTo } from "./links.tsx";
import { Facts, type Labelled } from "./page.tsx";
import { useStaff } from "./staff.ts";

interface DecisionProps {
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
  send(api: StaffApi, values: Values): Promise<unknown>;
  /** Confirms that it happened. */
  done: string | ((values: Values) => string);
  /** By default only a super admin sees it. */
  isForAllStaff?: boolean;
  /** The ids of the people whom it concerns, who may not decide it. */
  parties?: string[];
  noteHelp?: string;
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

function Question({ close, ...decision }: DecisionProps & { close(): void }): VNode {
  const { label, action = label, effect, figures, send, done, noteHelp, children } = decision;
  const { api, announce, refresh } = useStaff();
  const [idempotencyKey] = useState(newIdempotencyKey);
  const [typed, setTyped] = useState<Values>({});

  async function decide(values: Values): Promise<void> {
    try {
      await send(api, { ...values, idempotencyKey });
      announce(typeof done === "string" ? done : done(values));
    } catch (error) {
      if (error instanceof HazinaError && error.isUncertain) {
        throw new Error(`${error.message} This may have gone through. Sending it again from here is safe.`);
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

  return (
    <Form action={action} onSubmit={decide} onEdit={setTyped} onCancel={() => (close(), refresh())}>
      <p>{effect}</p>
      {typeof children === "function" ? children(typed) : children}
      {figures && <Facts as="figures" of={typeof figures === "function" ? figures(typed) : figures} />}
      <Field label="Note for the audit log" name="note" help={noteHelp} maxLength={500} autocomplete="off" />
    </Form>
  );
}

export function Decision(decision: DecisionProps): VNode | null {
  const { label, title, isPrimary, isForAllStaff, parties } = decision;
  const { me } = useStaff();
  if (!(me.isSuperAdmin || isForAllStaff) || parties?.includes(me.id)) return null;
  return (
    <DialogButton label={label} title={title} isPrimary={isPrimary}>
      {(close) => <Question {...decision} close={close} />}
    </DialogButton>
  );
}
