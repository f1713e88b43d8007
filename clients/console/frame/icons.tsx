import type { VNode } from "preact";

/** Strokes on a grid of 20 by 20. */
const PATHS = {
  home: "M3 9l7-6 7 6v8h-5v-5H8v5H3z",
  person: "M13 6a3 3 0 11-6 0 3 3 0 016 0M4 17c0-7 12-7 12 0",
  in: "M10 3v10M6 9l4 4 4-4M4 17h12",
  out: "M10 13V3M6 7l4-4 4 4M4 17h12",
  box: "M10 2.5l7 3.5v8l-7 3.5L3 14V6zM3 6l7 3.5L17 6M10 9.5v8",
  shop: "M4 9v8h12V9M2.5 8L4 3h12l1.5 5zM8 17v-5h4v5",
  bank: "M3 7l7-4 7 4zM5 10v4M10 10v4M15 10v4M3 17h14",
  tick: "M17 10a7 7 0 11-14 0 7 7 0 0114 0M7 10l2 2 4-4",
  book: "M10 5C8 3.5 5 3.5 3 4v12c2-.5 5-.5 7 1 2-1.5 5-1.5 7-1V4c-2-.5-5-.5-7 1v12",
  chart: "M3 3v14h14M7 13v-3M11 13V6M15 13V8",
  file: "M5 2.5h6l4 4v11H5zM8 10h4M8 13.5h4",
  clock: "M17 10a7 7 0 11-14 0 7 7 0 0114 0M10 6v4l3 2",
  sliders: "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
  lock: "M4.5 9h11v8h-11zM7 9V6a3 3 0 016 0v3",
  phone: "M6 2.5h8v15H6zM9.5 14.5h1",
  search: "M14 9A5 5 0 114 9a5 5 0 0110 0M13 13l4 4",
  menu: "M3 5h14M3 10h14M3 15h14",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
