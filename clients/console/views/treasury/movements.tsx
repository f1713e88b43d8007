/** Money that moved between our own accounts. Recording it moves no real money. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { exportOnly, money, named, status, text, time } from "../../frame/columns.tsx";
import { AmountField, amountIn, Decision } from "../../frame/decision.tsx";
import { detailPage } from "../../frame/detail.tsx";
import { byChoice } from "../../frame/filters.tsx";
import { Choice, type Values } from "../../frame/forms.tsx";
import type { Listing } from "../../frame/list.tsx";
import { code, Facts, type Labelled, Section } from "../../frame/page.tsx";
import { findIn } from "../../frame/paging.ts";
import { inWords, shillings, when } from "../../frame/words.ts";

type Movement = Schemas["Movement"];

const KINDS: { kind: Movement["kind"]; from: string; to: string }[] = [
  { kind: "SETTLEMENT", from: "Collections at Selcom", to: "Our bank" },
  { kind: "FLOAT_FUNDING", from: "Our bank", to: "The float" },
  { kind: "GATEWAY_CHARGES", from: "The float", to: "Selcom, as its fees" },
  { kind: "CAPITAL", from: "The owners", to: "Our bank" },
  { kind: "DRAWING", from: "Our bank", to: "The owners" },
  { kind: "ADJUSTMENT_BANKED", from: "A customer who was credited by hand", to: "Our bank" },
];

const statusOf = (movement: Movement) => movement.reversedAt ? "REVERSED" : "RECORDED";
const chosen = (values: Values) => (KINDS.find(({ kind }) => kind === values.kind) ?? KINDS[0]).kind;

function figuresOf({ kind, amount, fee }: Pick<Movement, "kind" | "amount" | "fee">): Labelled {
  const route = KINDS.find((known) => known.kind === kind);
  return { "From": route?.from, "To": route?.to, "Amount": amount, "Kept by Selcom": fee > 0 && fee };
}

export const movementList: Listing<Movement> = {
  name: "movements",
  read: (api, query) => api.get("/admin/treasury/movements", { query }),
  opens: (movement) => ({ kind: "MOVEMENT", id: movement.movementId }),
  filters: [byChoice("kind", "Kind", KINDS.map(({ kind }) => kind))],
  columns: [
    money("Amount", (movement) => movement.amount),
    status(statusOf),
    named("Kind", (movement) => movement.kind),
    text("Note", (movement) => movement.note),
    text("By", (movement) => movement.createdByName),
    time("When", (movement) => movement.createdAt),
    exportOnly("Fee", (movement) => movement.fee),
    exportOnly("Id", (movement) => movement.movementId),
  ],
};

export function RecordMovement(): VNode {
  return (
    <Decision
      label="Record a movement"
      action="Record"
      isPrimary
      effect="Record what a bank or Selcom statement shows. This changes the books, and moves no real money."
      figures={(typed) =>
        figuresOf({
          kind: chosen(typed),
          amount: amountIn(typed.amount),
          fee: chosen(typed) === "SETTLEMENT" ? amountIn(typed.fee) : 0,
        })}
      send={(api, { amount, fee, note, idempotencyKey, ...values }) =>
        api.post("/admin/treasury/movements", {
          body: { kind: chosen(values), amount, fee: fee || undefined, note, idempotencyKey },
        })}
      done={(values) => `Recorded: ${inWords(values.kind)} of ${shillings(amountIn(values.amount))}.`}
    >
      {(typed: Values) => (
        <>
          <Choice label="Kind" name="kind" options={KINDS.map(({ kind }) => [kind, inWords(kind)])} />
          <div class="fields">
            <AmountField />
            {chosen(typed) === "SETTLEMENT" && (
              <AmountField label="Selcom's fee (TZS)" name="fee" required={false} />
            )}
          </div>
        </>
      )}
    </Decision>
  );
}

export const MovementPage = detailPage(
  findIn(movementList.read, (movement) => movement.movementId),
  ({ movementId, ...movement }) => ({
    title: `${inWords(movement.kind)} of ${shillings(movement.amount)}`,
    status: statusOf({ movementId, ...movement }),
    about: movement.note,
    actions: !movement.reversedAt && (
      <Decision
        label="Reverse"
        title="Reverse this movement"
        effect="This undoes a movement that was recorded by mistake, with a posting of today's date."
        figures={figuresOf(movement)}
        send={(api, { note }) =>
          api.post("/admin/treasury/movements/{movementId}/reverse", {
            params: { movementId },
            body: { note },
          })}
        done={`Reversed the movement of ${shillings(movement.amount)}.`}
      />
    ),
    children: (
      <div class="pair">
        <Section title="Movement">
          <Facts as="figures" of={figuresOf(movement)} />
        </Section>
        <Section title="Details">
          <Facts
            as="figures"
            of={{
              Recorded: when(movement.createdAt),
              By: movement.createdByName,
              Reversed: movement.reversedAt && when(movement.reversedAt),
              Id: code(movementId),
            }}
          />
        </Section>
      </div>
    ),
  }),
);
