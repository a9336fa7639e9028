// The frames that stand for others, which a very large profile has left out.

export const LIGHTER_CALLS = "(lighter calls)";
/** Those of `folded_stack`, in the order in which runtime/folded-stacks.ts numbers them. */
export const FOLD_MARKERS = ["(recursion)", "(other callers)"];

export const isStackMarker = (name: string): boolean => name === LIGHTER_CALLS || FOLD_MARKERS.includes(name);
