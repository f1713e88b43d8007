/** The comparison of a read before and after an upgrade. */
import { assert } from "../support/assert.ts";
import { corrected, differences } from "./reads.ts";

Deno.test("a read may gain fields, but may not lose, change or reorder anything", () => {
  const was = { rows: [{ fee: 500, note: null }, { fee: 700 }] };
  for (
    const [rows, expected] of [
      [[{ fee: 500, note: null, tax: 1 }, { fee: 700 }], []],
      [[{ fee: 500 }, { fee: 700 }], [".rows[0].note was null, and is gone"]],
      [[{ fee: "500", note: null }, { fee: 700 }], ['.rows[0].fee was 500, and is "500"']],
      [[...was.rows, { fee: 1 }], [".rows had 2 members, and has 3"]],
    ]
  ) {
    assert.deepEqual(differences(was, { rows }), expected);
  }
  assert.deepEqual(differences([1, 2], [2, 1]), ["[0] was 1, and is 2", "[1] was 2, and is 1"]);
});

Deno.test("a correction applies only to its reads and its releases, and must correct something", () => {
  const recorded = [{ path: "/quote", body: { fee: 1 } }, { path: "/orders", body: { fee: 1 } }];
  const correction = { why: "The fee was wrong", lastWrongIn: 1, path: /quote/, correct: (it) => it.fee = 2 };
  const fees = (format, change) =>
    corrected(recorded, { format }, [{ ...correction, ...change }]).map(({ body }) => body.fee);

  assert.deepEqual([fees(1), fees(2)], [[2, 1], [1, 1]]);
  assert.throws(() => fees(1, { path: /nowhere/ }), /This corrects nothing: The fee was wrong/);
});
