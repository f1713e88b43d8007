/** What an app can import from the package, as the TypeScript compiler sees it. */
import { join } from "node:path";
import ts from "typescript";

const { Alias, Class, Interface, Optional, Type, Value } = ts.SymbolFlags;

const isPublic = ({ valueDeclaration: declaration }) =>
  !declaration ||
  !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

/** Its name, and each number of arguments that it can be called with. */
function* describeValue(name, type) {
  yield name;
  for (
    const { minArgumentCount, parameters } of [...type.getCallSignatures(), ...type.getConstructSignatures()]
  ) {
    for (let count = minArgumentCount; count <= parameters.length; count++) {
      yield `${name} with ${count} argument${count === 1 ? "" : "s"}`;
    }
  }
}

function* describeMembers(checker, owner, type) {
  for (const member of checker.getPropertiesOfType(type).filter(isPublic)) {
    const name = `${owner}.${member.name}`;
    yield* describeValue(name, checker.getNonNullableType(checker.getTypeOfSymbol(member)));
    if (member.flags & Optional) yield `${name} as an optional member`;
  }
}

function* describeModule(file) {
  const program = ts.createProgram([file], {
    target: ts.ScriptTarget.ES2020,
    module: ts.ModuleKind.ES2020,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    types: [],
    strict: true,
  });
  const checker = program.getTypeChecker();
  for (
    const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
  ) {
    const { name } = exported;
    const symbol = exported.flags & Alias ? checker.getAliasedSymbol(exported) : exported;
    const isOnlyAType = exported.declarations.some(ts.isTypeOnlyExportDeclaration);

    if (symbol.flags & Type) yield `type ${name}`;
    if (symbol.flags & (Class | Interface)) {
      yield* describeMembers(checker, name, checker.getDeclaredTypeOfSymbol(symbol));
    }
    if (symbol.flags & Value && !isOnlyAType) {
      const type = checker.getTypeOfSymbol(symbol);
      yield* describeValue(`value ${name}`, type);
      for (const result of type.getCallSignatures().map((signature) => signature.getReturnType())) {
        if (result.flags & ts.TypeFlags.Object) yield* describeMembers(checker, `${name}()`, result);
      }
    }
  }
}

/** One line for each thing that an app may rely on. A later version must have every line. */
export function clientExports(root) {
  const { name, exports } = JSON.parse(Deno.readTextFileSync(join(root, "package.json")));
  return Object.entries(exports).flatMap(([path, { types }]) => {
    const entry = join(name, path);
    return [
      entry,
      ...(types ? [...describeModule(join(root, types))] : []).map((line) => `${entry}: ${line}`),
    ];
  });
}

/** What an app may look up in `Schemas`. */
export function schemaNames(root) {
  const file = join(root, "clients/typescript/api.d.ts");
  const { statements } = ts.createSourceFile(file, Deno.readTextFileSync(file), ts.ScriptTarget.Latest);
  const named = (nodes, wanted) => nodes.find(({ name }) => name?.text === wanted);
  return named(named(statements, "components").members, "schemas").type.members.map(({ name }) => name.text);
}
