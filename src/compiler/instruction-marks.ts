// Asks for the marks by which the debugger finds the original instructions in an instrumented function.
import type { Wrapper } from "./stage-wrappers.js";

export const markingInstructions: Wrapper = (stages) => ({
  ...stages,
  load: (app, plan, needs) => stages.load(app, plan, { ...needs, anchors: true }),
  pair(...args) {
    const func = stages.pair(...args);
    func.tree.needsMarks = true;
    return func;
  },
});
