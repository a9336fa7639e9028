// Stands in for Node's assert in the bundle; see bundle-cli.js.
export function strictEqual(actual, expected, message = `${actual} is not ${expected}`) {
  if (!Object.is(actual, expected)) throw new Error(message);
}

export function notStrictEqual(actual, refused, message = `did not expect ${refused}`) {
  if (Object.is(actual, refused)) throw new Error(message);
}
