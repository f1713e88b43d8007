/** A customer's app, as small as one can be. It is also an example of using the client. */
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Hazina, PollOptions, Schemas } from "../../typescript/src/index.ts";
import { historyColumns } from "../views/customers/history.tsx";
import { Choice, Field, Form, type Values } from "../frame/forms.tsx";
import { Show, useLoad } from "../frame/loading.tsx";
import { Section } from "../frame/page.tsx";
import { Table } from "../frame/table.tsx";
import { inWords, joined, shillings, when } from "../frame/words.ts";

/** Asks the user for a code until `check` accepts one, and gives the result of `check`. */
export type AskForCode = <Result>(
  question: string,
  check: (code: string) => Promise<Result>,
) => Promise<Result>;

interface WalletProps {
  api: Hazina;
  phone: string;
  /** Changes when the phone has answered a prompt. */
  answers: number;
  askForCode: AskForCode;
}

const OUTCOMES = {
  "255754999002": "A number that is refused",
  "255754999003": "A number that succeeds slowly",
  "255754999004": "A number that fails slowly",
  "255754999005": "A number that never settles",
};

function NumberChoice({ label, phone }: { label: string; phone: string }): VNode {
  return (
    <Choice
      label={label}
      name="number"
      options={Object.entries({ [phone]: "My phone", ...OUTCOMES })}
    />
  );
}

export function Wallet({ api, phone, answers, askForCode }: WalletProps): VNode {
  const [news, setNews] = useState("");
  const version = `${answers} ${news}`;
  const balance = useLoad(() => api.get("/wallet/balance"), version);
  const history = useLoad(() => api.get("/transaction-history", { query: { size: 10 } }), version);
  const following = useRef<AbortController>(undefined);
  useEffect(() => () => following.current?.abort(), []);

  /** Shows the progress of the latest top-up or withdrawal, and stops polling the one before. */
  function reportAs(what: string): PollOptions<Schemas["TopUp" | "Withdrawal"]> {
    following.current?.abort();
    following.current = new AbortController();
    return {
      signal: following.current.signal,
      onUpdate: ({ status, failureReason, createdAt }) =>
        setNews(joined(`${what} at ${createdAt.slice(11)}`, inWords(status), failureReason)),
    };
  }
  const report = (error: Error) => error.name === "AbortError" || setNews(error.message);

  async function topUp({ amount, number }: Values): Promise<void> {
    api.waitForTopUp(await api.topUp({ channel: "MPESA", amount, msisdn: number }), reportAs("Top-up")).catch(
      report,
    );
  }

  async function channelFor(destination: string): Promise<string> {
    const known = (await api.get("/disbursement/channels")).find((channel) =>
      channel.destinationDisplay.endsWith(destination.slice(-3))
    );
    if (known) return known.channelId;
    const account = { channelType: "MPESA", destination } as const;
    const { confirmationToken, accountHolderName } = await api.post("/disbursement/channels/lookup", {
      body: account,
    });
    const { otpToken } = await api.post("/disbursement/channels/add", {
      body: { ...account, confirmationToken },
    });
    const added = await askForCode(
      `First, add ${accountHolderName} as a channel.`,
      (otpCode) => api.post("/disbursement/channels/add/confirm", { body: { otpToken, otpCode } }),
    );
    if (!added.isUsable) {
      const from = when(added.activatesAt);
      throw new Error(
        `Only a first channel skips cooling, so this one works from ${from}. Try a new customer.`,
      );
    }
    return added.channelId;
  }

  async function withdraw({ amount, number }: Values): Promise<void> {
    const started = await api.withdraw({ channelId: await channelFor(number), amount });
    const { requestedAmount, platformFee, selcomFee, totalDebited } = started;
    const fees = `a ${shillings(platformFee)} platform fee and a ${shillings(selcomFee)} transfer fee`;
    await askForCode(
      `Send ${shillings(requestedAmount)}? With ${fees}, that is ${shillings(totalDebited)}.`,
      (code) => api.confirmWithdrawal(started, code),
    );
    api.waitForWithdrawal(started, reportAs("Withdrawal")).catch(report);
  }

  return (
    <>
      <section class="card balance" aria-label="Balance">
        <h2>Balance</h2>
        <strong>{balance.data ? shillings(balance.data.balance) : "…"}</strong>
        <p role="status">{news || "Top up, and enter the PIN on the phone."}</p>
      </section>
      <div class="pair">
        <Form class="card" action="Top up" onSubmit={topUp}>
          <Field label="Top up (TZS)" name="amount" inputMode="numeric" defaultValue="50,000" />
          <NumberChoice label="From" phone={phone} />
        </Form>
        <Form class="card" action="Withdraw" onSubmit={withdraw}>
          <Field label="Withdraw (TZS)" name="amount" inputMode="numeric" defaultValue="10,000" />
          <NumberChoice label="To" phone={phone} />
        </Form>
      </div>
      <Section title="History">
        <Show from={history}>
          {({ content }) => (
            <Table
              columns={historyColumns.slice(0, 2)}
              rows={content}
              empty="Nothing yet."
            />
          )}
        </Show>
      </Section>
    </>
  );
}
