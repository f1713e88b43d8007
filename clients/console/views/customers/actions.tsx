/** What staff can do to a customer's wallet. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { AmountField, amountIn, Decision } from "../../frame/decision.tsx";
import { DialogButton } from "../../frame/dialog.tsx";
import { save } from "../../frame/export.tsx";
import { Choice, Field, Form, type Values } from "../../frame/forms.tsx";
import { useStaff } from "../../frame/staff.ts";
import { shillings, today } from "../../frame/words.ts";

type Customer = Schemas["Customer"];

export function Statement({ customer: { userId, createdAt } }: { customer: Customer }): VNode {
  const { api, announce } = useStaff();
  async function download({ startDate, endDate, format }: Values): Promise<void> {
    const name = `statement-${startDate}-to-${endDate}.${format}`;
    const query = { startDate, endDate, format: format === "pdf" ? "PDF" : "CSV" } as const;
    save(name, [await api.get("/admin/customers/{userId}/statement", { params: { userId }, query })]);
    announce(`Saved ${name}.`);
  }
  return (
    <DialogButton label="Statement" title="Download a statement">
      {(close) => (
        <Form
          action="Download"
          onCancel={close}
          onSubmit={(values) => download(values).then(close)}
        >
          <div class="fields">
            <Field label="From" name="startDate" type="date" defaultValue={createdAt?.slice(0, 10)} />
            <Field label="To" name="endDate" type="date" defaultValue={today()} />
          </div>
          <Choice label="Format" name="format" options={[["pdf", "PDF"], ["csv", "CSV"]]} />
        </Form>
      )}
    </DialogButton>
  );
}

const ADJUSTMENTS = [
  { label: "Credit", path: "/wallet/topup", sign: 1, moved: "came in" },
  { label: "Debit", path: "/wallet/withdraw", sign: -1, moved: "went out" },
] as const;

/** The longest description that a posting takes. The audit log keeps the whole note. */
const LONGEST_DESCRIPTION = 200;

export function WalletDecisions({ customer }: { customer: Customer }): VNode | null {
  const { userId, name, walletId, balance } = customer;
  if (!walletId) return null;
  const params = { walletId };
  return (
    <>
      {ADJUSTMENTS.map(({ label, path, sign, moved }) => (
        <Decision
          key={label}
          label={label}
          title={`${label} this wallet`}
          parties={[userId]}
          effect={`This records money that ${moved} outside Selcom.`}
          noteHelp="The customer sees this in their history."
          figures={({ amount }) => ({
            "Customer": name,
            "Balance now": balance,
            "Balance after": balance + sign * amountIn(amount),
          })}
          send={(api, { amount, note, idempotencyKey }) => {
            const description = note.slice(0, LONGEST_DESCRIPTION).toWellFormed();
            return api.post(path, { body: { walletId, amount, note, description, idempotencyKey } });
          }}
          done={({ amount }) => `${label}ed the wallet of ${name} with ${shillings(amountIn(amount))}.`}
        >
          <AmountField />
        </Decision>
      ))}
      {customer.deactivatedBy !== "ADMIN" && (
        <Decision
          label="Freeze"
          title="Freeze this wallet"
          isForAllStaff
          parties={[userId]}
          effect={`${name} will be able to start nothing new, and their escrows will not be released. Only a super admin can undo this.`}
          send={(api, { note }) =>
            api.put("/wallet/{walletId}/deactivate", { params, body: { reason: note } })}
          done={`The wallet of ${name} is frozen.`}
        />
      )}
      {!customer.isActive && (
        <Decision
          label="Activate"
          title="Activate this wallet"
          parties={[userId]}
          effect={`${name} will be able to use this wallet again.`}
          send={(api, { note }) => api.put("/wallet/{walletId}/activate", { params, body: { reason: note } })}
          done={`The wallet of ${name} is active.`}
        />
      )}
    </>
  );
}
