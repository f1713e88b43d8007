/** The simulator's view of one phone: its PIN prompts and its messages. */
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { isRecord } from "../../typescript/src/errors.ts";
import { useLoad } from "../frame/loading.tsx";
import { shillings } from "../frame/words.ts";

interface PhoneProps {
  simulatorUrl: string;
  number: string;
  /** Absent while the app is not asking for a code. */
  onCode?(code: string): void;
  onAnswer(): void;
}

function listIn(handset: unknown, name: string): Record<string, unknown>[] {
  return isRecord(handset) && Array.isArray(handset[name]) ? handset[name].filter(isRecord) : [];
}

export function Phone({ simulatorUrl, number, onCode, onAnswer }: PhoneProps): VNode {
  const { data, reload } = useLoad<unknown>(
    async () => await (await fetch(`${simulatorUrl}/phones/${number}`)).json(),
    `${number} ${!onCode}`,
  );
  useEffect(() => {
    const timer = setInterval(reload, 1500);
    return () => clearInterval(timer);
  }, []);

  const [prompts, messages] = [listIn(data, "prompts"), listIn(data, "messages").slice(0, 6)];
  const answer = (orderId: unknown, choice: string) =>
    fetch(`${simulatorUrl}/orders/${orderId}/${choice}`, { method: "POST" }).then(reload).then(onAnswer);
  const code = /^Your code is (\d{6})/.exec(String(messages[0]?.text))?.[1];

  return (
    <section class="phone" aria-label="Simulated phone" tabIndex={0}>
      <h2>+{number}</h2>
      {prompts.map(({ orderId, amount }) => (
        <div class="prompt" key={orderId}>
          <p>Pay {shillings(Number(amount))} to Hazina?</p>
          <div class="actions">
            <button type="button" class="primary" onClick={() => answer(orderId, "pay")}>Enter PIN</button>
            <button type="button" onClick={() => answer(orderId, "cancel")}>Decline</button>
          </div>
        </div>
      ))}
      {messages.length === 0 && <p class="quiet">Messages and PIN prompts will appear here.</p>}
      {messages.map(({ text, receivedAt }, index) => (
        <div class="sms" key={text}>
          <p>{String(text)}</p>
          <small>{String(receivedAt).slice(11)}</small>
          {index === 0 && code && onCode && (
            <button
              type="button"
              class="primary"
              onClick={() => onCode(code)}
            >
              Use this code
            </button>
          )}
        </div>
      ))}
    </section>
  );
}
