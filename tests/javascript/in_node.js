// Runs the tests in Node, which needs --expose-gc.

import { runCases } from "./cases.js";
import { report } from "./report.js";
import { serve } from "./server.js";

const { site } = await serve();
report(await runCases(site));
