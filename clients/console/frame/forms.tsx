import type { ComponentChildren, InputHTMLAttributes, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { Problem } from "./problem.tsx";

export type Values = Record<string, string>;

interface FormProps {
  /** The words on its button. */
  action: string;
  onSubmit(values: Values): unknown;
  onCancel?(): void;
  /** Called with every edit. */
  onEdit?(values: Values): void;
  class?: string;
  children?: ComponentChildren;
}

function valuesOf(form: HTMLFormElement): Values {
  return Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
}

/** Cannot be sent twice at once, and shows a refusal in place. */
export function Form({ action, onSubmit, onCancel, onEdit, children, ...rest }: FormProps): VNode {
  const [state, setState] = useState<{ busy?: boolean; error?: unknown }>({});

  async function submit(form: HTMLFormElement): Promise<void> {
    setState({ busy: true });
    setState(await Promise.resolve(valuesOf(form)).then(onSubmit).then(() => ({}), (error) => ({ error })));
  }

  return (
    <form
      {...rest}
      onInput={(event) => onEdit?.(valuesOf(event.currentTarget))}
      onSubmit={(event) => (event.preventDefault(), state.busy || submit(event.currentTarget))}
    >
      {children}
      {state.error !== undefined && <Problem error={state.error} />}
      <div class="actions">
        <button type="submit" class="primary" disabled={state.busy}>{action}</button>
        {onCancel && <button type="button" onClick={onCancel}>Cancel</button>}
      </div>
    </form>
  );
}

type FieldProps = { label: string; help?: string } & InputHTMLAttributes<HTMLInputElement>;

export function Field({ label, help, ...input }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input id={id} required aria-describedby={help && `${id}-help`} {...input} />
      {help && <small id={`${id}-help`}>{help}</small>}
    </div>
  );
}

interface ChoiceProps {
  label: string;
  name: string;
  /** Each option's value and words. */
  options: (readonly [string, string])[];
  initial?: string;
}

export function Choice({ label, name, options, initial = options[0][0] }: ChoiceProps): VNode {
  const id = useId();
  const [chosen, setChosen] = useState(initial);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} name={name} value={chosen} onInput={(event) => setChosen(event.currentTarget.value)}>
        {options.map(([value, words]) => <option key={value} value={value}>{words}</option>)}
      </select>
    </div>
  );
}
