import ts from "typescript";
import { assert } from "../support/assert.ts";
import { ROOT } from "../support/process.ts";

const APP = `${ROOT}tests/client/typed-app.ts`;

/** The compiler's complaints about the app, with `more` added to its end. */
function complaints(more = "") {
  const options = {
    strict: true,
    noEmit: true,
    types: [],
    target: ts.ScriptTarget.ES2020,
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => path === APP ? ts.sys.readFile(path) + more : ts.sys.readFile(path);
  return ts.getPreEmitDiagnostics(ts.createProgram([APP], options, host))
    .map((problem) => ts.formatDiagnostic(problem, host));
}

Deno.test("an app's mistakes do not compile, and everything else does", () => {
  assert.deepEqual(complaints(), []);
});

Deno.test("a mistyped path is named as the mistake", () => {
  const [complaint] = complaints('hazina.get("/wallet/balanse");');
  assert.match(complaint, /Argument of type '"\/wallet\/balanse"' is not assignable/);
});
