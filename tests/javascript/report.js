/** Prints what runCases() gave, and ends the program with a status to match. */
export function report(results) {
  for (const { name, failure } of results) {
    console.log(failure === undefined ? `ok   ${name}` : `FAIL ${name}: ${failure}`);
  }
  const passed = results.length > 0 && results.every(({ failure }) => failure === undefined);
  process.exit(passed ? 0 : 1);
}
