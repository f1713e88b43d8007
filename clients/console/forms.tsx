import type { ComponentChildren, InputHTMLAttributes, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { HazinaError } from "../typescript/src/index.ts";

export type Values = Record<string, string>;

export function Problem({ error }: { error: unknown }): VNode {
  const fields = error instanceof HazinaError
    ? Object.entries(error.fields).map((field) => field.join(": "))
    : [];
  return (
    <p class="problem" role="alert">
      {fields.join("; ") || (error instanceof Error ? error.message : String(error))}
    </p>
  );
}

interface FormProps {
  /** The words on its button. */
  action: string;
  onSubmit(values: Values): unknown;
  onCancel?(): void;
  class?: string;
  children?: ComponentChildren;
}

/** Cannot be sent twice at once, and shows a refusal in place. */
export function Form({ action, onSubmit, onCancel, children, ...rest }: FormProps): VNode {
  const [state, setState] = useState<{ busy?: boolean; error?: unknown }>({});

  async function submit(form: HTMLFormElement): Promise<void> {
    const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
    setState({ busy: true });
    setState(await Promise.resolve(values).then(onSubmit).then(() => ({}), (error) => ({ error })));
  }

  return (
    <form {...rest} onSubmit={(event) => (event.preventDefault(), state.busy || submit(event.currentTarget))}>
      {children}
      {state.error !== undefined && <Problem error={state.error} />}
      <div class="actions">
        <button type="submit" class="primary" disabled={state.busy}>{action}</button>
        {onCancel && <button type="button" onClick={onCancel}>Cancel</button>}
      </div>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & InputHTMLAttributes<HTMLInputElement>): VNode {
  return (
    <label>
      {label}
      <input required {...input} />
    </label>
  );
}

interface DecisionProps {
  label: string;
  /** Says what will happen. */
  question: string;
  onDecide(values: Values): Promise<unknown>;
  onDone(): void;
  children?: ComponentChildren;
}

/** A button for something that changes money or rights. It asks first, and takes a note for the audit log. */
export function Decision({ label, question, onDecide, onDone, children }: DecisionProps): VNode {
  const [isOpen, setOpen] = useState(false);
  const dialog = useRef<HTMLDialogElement>(null);
  const close = () => setOpen(false);
  useLayoutEffect(() => dialog.current?.showModal(), [isOpen]);

  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>{label}</button>
      {isOpen && (
        <dialog ref={dialog} onClose={close} aria-label={label}>
          <Form
            action={label}
            onCancel={close}
            onSubmit={(values) => onDecide(values).then(close).then(onDone)}
          >
            <p>{question}</p>
            {children}
            <Field label="Note for the audit log" name="note" maxLength={500} autocomplete="off" />
          </Form>
        </dialog>
      )}
    </>
  );
}
