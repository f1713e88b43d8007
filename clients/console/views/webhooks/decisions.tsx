/** Adding a webhook, giving it a new secret, and deleting it. */
import type { VNode } from "preact";
import type { paths } from "../../../typescript/api.d.ts";
import type { Schemas } from "../../../typescript/src/index.ts";
import { chosenCustomer, CustomerField } from "../../frame/customer-field.tsx";
import { Decision } from "../../frame/decision.tsx";
import { Choice, Field, Tick, type Values } from "../../frame/forms.tsx";
import { code, Facts } from "../../frame/page.tsx";
import { duration } from "../../frame/words.ts";

type NewWebhook = paths["/api/v1/admin/webhooks"]["post"]["requestBody"]["content"]["application/json"];

const EVENT_TYPES: NonNullable<NewWebhook["events"]> = [
  "order.placed",
  "order.shipped",
  "order.disputed",
  "order.dispute_answered",
  "order.completed",
  "order.cancelled",
  "order.refunded",
  "order.partially_refunded",
  "order.installment_paid",
  "topup.completed",
  "topup.failed",
  "topup.expired",
  "topup.reversed",
  "deposit.credited",
  "deposit.reversed",
  "payout.completed",
  "payout.refunded",
  "payout.needs_review",
  "batch.accepted",
  "batch.finished",
  "transfer.completed",
  "wallet.frozen",
  "wallet.unfrozen",
  "wallet.closed",
  "unclaimed.held",
  "unclaimed.returned",
  "finding.opened",
  "ledger.sealed",
];

function newWebhook(values: Values): NewWebhook {
  const events = values.which === "some" ? EVENT_TYPES.filter((type) => type in values) : undefined;
  if (events?.length === 0) throw new Error("Tick at least one event.");
  const merchantId = values.whose === "one" ? chosenCustomer(values) : undefined;
  return { url: values.url, events, merchantId, note: values.note };
}

function showSecret({ url, secret }: Schemas["WebhookWithSecret"]): VNode {
  return (
    <>
      <p class="notice warn" role="alert">Copy the secret now. It is never shown again.</p>
      <Facts of={{ URL: url, Secret: code(secret) }} />
    </>
  );
}

export function AddWebhook(): VNode {
  return (
    <Decision
      label="Add a webhook"
      action="Add"
      isPrimary
      effect="Events carry customers' details, and will be sent to this address as they happen."
      send={(api, values) => api.post("/admin/webhooks", { body: newWebhook(values) })}
      reveal={showSecret}
      done="The webhook is added."
      ifUncertain="Cancel, and look for it in the list. If it is there, rotate its secret to get one."
    >
      {({ which, whose }: Values) => (
        <>
          <Field
            label="URL"
            name="url"
            inputMode="url"
            autocomplete="off"
            placeholder="https://shop.example/hazina"
          />
          <div class="fields">
            <Choice
              label="Which events"
              name="which"
              options={[["all", "Every type"], ["some", "Only some"]]}
            />
            <Choice
              label="Whose events"
              name="whose"
              options={[["all", "Everyone's"], ["one", "One merchant's"]]}
            />
          </div>
          {which === "some" && (
            <fieldset class="ticks" aria-label="Types">
              {EVENT_TYPES.map((type) => <Tick key={type} type="checkbox" name={type} label={type} />)}
            </fieldset>
          )}
          {whose === "one" && <CustomerField label="Merchant" />}
        </>
      )}
    </Decision>
  );
}

const OVERLAP_SECONDS = [86_400, 3600, 0];

export function WebhookDecisions({ webhookId, url }: Schemas["Webhook"]): VNode {
  const params = { webhookId };
  return (
    <>
      <Decision
        label="Rotate the secret"
        effect="Deliveries are signed with both secrets for a while, so that the receiver has time to change over."
        figures={{ URL: url }}
        send={(api, { overlap, note }) =>
          api.post("/admin/webhooks/{webhookId}/rotate", {
            params,
            body: { overlapSeconds: Number(overlap), note },
          })}
        reveal={showSecret}
        done="The webhook has a new secret."
        ifUncertain="Sending it again gives a secret, but the receiver's present one may then stop at once."
      >
        <Choice
          label="The old secret stops"
          name="overlap"
          options={OVERLAP_SECONDS.map((
            seconds,
          ) => [String(seconds), seconds ? `In ${duration(seconds)}` : "At once"])}
        />
      </Decision>
      <Decision
        label="Delete"
        title="Delete this webhook"
        effect="Nothing more is sent to it, not even the deliveries that wait. This cannot be undone."
        figures={{ URL: url }}
        send={(api, { note }) => api.delete("/admin/webhooks/{webhookId}", { params, body: { note } })}
        done="The webhook is deleted."
      />
    </>
  );
}
