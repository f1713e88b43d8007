/** Money in and out, as a pair of bars for each day. */
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import type { Schemas } from "../../../typescript/src/index.ts";
import { day, shillings } from "../../frame/words.ts";

type Days = Schemas["Overview"]["dailyTotals"];

const HEIGHT = 180;
const SIDES = [["moneyIn", "In"], ["moneyOut", "Out"]] as const;
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

function draw(figure: HTMLElement, days: Days, onPoint: (index?: number) => void): uPlot {
  // A canvas cannot read the stylesheet, so it borrows its colours from the caption.
  const colourOf = (selector: string) => () =>
    getComputedStyle(figure.querySelector(selector) ?? figure).color;
  const axis = { stroke: colourOf(".quiet"), font: "11px Inter, sans-serif", ticks: { show: false } };
  return new uPlot(
    {
      width: figure.clientWidth,
      height: HEIGHT,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false } },
      hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
      scales: {
        x: { time: false, range: [-0.5, days.length - 0.5] },
        y: { range: (_, __, highest) => [0, Math.max(highest * 1.05, 1000)] },
      },
      axes: [
        {
          ...axis,
          size: 26,
          space: 60,
          grid: { show: false },
          incrs: [1, 2, 7, 14, 28],
          values: (_, ticks) => ticks.map((index) => days[index] ? day(days[index].date).slice(0, -5) : ""),
        },
        {
          ...axis,
          size: 42,
          grid: { stroke: "#8883", width: 1 },
          values: (_, ticks) => ticks.map((amount) => compact.format(amount)),
        },
      ],
      series: [
        {},
        ...SIDES.map(([side], index): uPlot.Series => ({
          fill: colourOf(`.${side}`),
          width: 0,
          points: { show: false },
          paths: uPlot.paths.bars?.({ size: [0.38, 28], align: index === 0 ? -1 : 1 }),
        })),
      ],
    },
    [days.map((_, index) => index), ...SIDES.map(([side]) => days.map((totals) => totals[side]))],
    figure,
  );
}

export function Chart({ days }: { days: Days }): VNode {
  const figure = useRef<HTMLElement>(null);
  const [pointed, setPointed] = useState<number>();
  useLayoutEffect(() => {
    const { current } = figure;
    if (!current) return;
    const plot = draw(current, days, setPointed);
    Object.assign(plot.root, { role: "img", ariaLabel: "Money in and out by day" });
    const observer = new ResizeObserver(() => plot.setSize({ width: current.clientWidth, height: HEIGHT }));
    observer.observe(current);
    return () => (observer.disconnect(), plot.destroy());
  }, [days]);

  const one = pointed === undefined ? undefined : days.at(pointed);
  return (
    <figure class="chart" ref={figure}>
      <figcaption>
        {SIDES.map(([side, label]) => (
          <p key={side}>
            <span class="quiet">
              <i class={side} /> {label}
              {one && `, ${day(one.date)}`}
            </span>
            <span class="big">
              {shillings((one ? [one] : days).reduce((sum, totals) => sum + totals[side], 0))}
            </span>
          </p>
        ))}
      </figcaption>
    </figure>
  );
}
