// The programs to pick from, which are those of the project's `examples`.

import algebra from "../../../../examples/algebra.fpatr?raw";
import configuration from "../../../../examples/configuration.fpatr?raw";
import english from "../../../../examples/english.fpatr?raw";
import puzzle from "../../../../examples/puzzle.fpatr?raw";
import scheduler from "../../../../examples/scheduler.fpatr?raw";
import tour from "../../../../examples/tour.fpatr?raw";
import typeChecker from "../../../../examples/type_checker.fpatr?raw";

const TITLED = {
  "A short tour": tour,
  "A puzzle": puzzle,
  "A schedule": scheduler,
  "Checking a configuration": configuration,
  "A grammar of English": english,
  "A type checker": typeChecker,
  Algebra: algebra,
};

/** Without the answers that they expect, which the page shows beside them. */
export const EXAMPLES = Object.entries(TITLED).map(([title, text]) => ({ title, text: text.replace(/^%>.*\n/gm, "") }));
