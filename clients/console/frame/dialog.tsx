import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

function Dialog(
  { title, onClose, children }: { title: string; onClose(): void; children: ComponentChildren },
): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const { current } = dialog;
    current?.showModal();
    // Closing it, rather than just removing it, gives the focus back to its button.
    return () => current?.close();
  }, []);
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <h2>{title}</h2>
      {children}
    </dialog>
  );
}

interface DialogButtonProps {
  label: string;
  /** By default, the label. */
  title?: string;
  isPrimary?: boolean;
  /** Made afresh each time that the dialog opens. */
  children(close: () => void): ComponentChildren;
}

export function DialogButton({ label, title, isPrimary, children }: DialogButtonProps): VNode {
  const [isOpen, setOpen] = useState(false);
  const close = () => setOpen(false);
  return (
    <>
      <button type="button" class={isPrimary ? "primary" : undefined} onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && <Dialog title={title ?? label} onClose={close}>{children(close)}</Dialog>}
    </>
  );
}
