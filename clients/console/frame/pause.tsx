/** The emergency stop. */
import type { VNode } from "preact";
import { Decision } from "./decision.tsx";
import { explain } from "./problem.tsx";
import { useStaff } from "./staff.ts";

/** Pauses without asking for confirmation: a pause loses no money, and a second's delay might. */
export function PauseButton(): VNode | null {
  const { api, me, attention, announce, refresh } = useStaff();
  if (!me.isSuperAdmin || attention?.payoutsPaused) return null;
  const pause = () =>
    api.patch("/admin/settings", { body: { payoutsPaused: true } }).then(
      () => (announce("You have paused payouts."), refresh()),
      (error) => announce(`Payouts may still be running. ${explain(error)}`, "bad"),
    );
  return <button type="button" class="danger" onClick={pause}>Pause payouts</button>;
}

export function PauseBanner(): VNode | null {
  if (!useStaff().attention?.payoutsPaused) return null;
  return (
    <div class="notice bad banner">
      <p>
        <strong>Payouts are paused.</strong>{" "}
        New ones and transfers are refused, and batches wait. Those already sent carry on.
      </p>
      <Decision
        label="Resume payouts"
        effect="Customers and merchants will be able to take money out again."
        send={(api, { note }) => api.patch("/admin/settings", { body: { payoutsPaused: false, note } })}
        done="Payouts are running again."
      />
    </div>
  );
}
